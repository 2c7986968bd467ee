// OpenSSL's own store, which Node runs on under --use-openssl-ca and in the builds of most distributions.
import { existsSync, readdirSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import tls from 'node:tls';
import { buildConfiguration, certificatesIn, environment, hasFlag, readIfPossible } from './settings.js';

/** Where a shared OpenSSL has its home: Debian, Red Hat, Homebrew on ARM and on Intel. */
const SHARED_HOMES = ['/usr/lib/ssl', '/etc/pki/tls', '/opt/homebrew/etc/openssl@3', '/usr/local/etc/openssl@3'];

/** OpenSSL finds a certificate in a folder only under the hash of its subject (`openssl rehash`). */
const HASHED_NAME = /^[\da-f]{8}\.\d+$/;

export function usesOpenSSLStore(): boolean {
  const byDefault = buildConfiguration().target_defaults?.defines?.includes('NODE_OPENSSL_CERT_STORE') ?? false;
  return hasFlag('--use-openssl-ca') || (byDefault && !hasFlag('--use-bundled-ca'));
}

function hashedFiles(folder: string): string[] {
  try {
    return readdirSync(folder).flatMap((name) => (HASHED_NAME.test(name) ? [join(folder, name)] : []));
  } catch {
    return [];
  }
}

/** The text of each file of the store. */
function readStore(): string[] {
  const isShared = buildConfiguration().variables?.node_shared_openssl === true;
  const ownHome = process.platform === 'darwin' ? '/System/Library/OpenSSL' : '/etc/ssl';
  const home = (isShared && SHARED_HOMES.find((folder) => existsSync(folder))) || ownHome;
  const file = environment('SSL_CERT_FILE') ?? join(home, 'cert.pem');
  const folders = (environment('SSL_CERT_DIR') ?? join(home, 'certs')).split(delimiter);
  // A shared OpenSSL may have a home that is not in our list. Where Node can ask it, let Node.
  const reported = isShared && process.platform === 'linux' ? (tls.getCACertificates?.('system') ?? []) : [];
  return [...[file, ...folders.flatMap(hashedFiles)].map(readIfPossible), ...reported];
}

export function openSSLStoreHasRoots(): boolean {
  return readStore().some((text) => /-----BEGIN (?:TRUSTED |X509 )?CERTIFICATE-----/.test(text));
}

/** Without any TRUSTED CERTIFICATE: that form can say "rejected", which a plain list would turn into trust. */
export function openSSLRoots(): string[] {
  return readStore().flatMap(certificatesIn);
}
