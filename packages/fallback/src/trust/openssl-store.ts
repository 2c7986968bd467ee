// OpenSSL's own store, which Node runs on under --use-openssl-ca and in the builds of most distributions.
import { readdirSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import tls from 'node:tls';
import { buildSettings } from './internals.js';
import { readAsNode } from './operator-file.js';
import { type Contents, readContents, SEALED, whyUnreadable } from './settings.js';
import { hasFlag, storeVariable } from './start.js';

/** Where a shared OpenSSL has its home: Debian, Red Hat, Homebrew on ARM and on Intel. */
const SHARED_HOMES = ['/usr/lib/ssl', '/etc/pki/tls', '/opt/homebrew/etc/openssl@3', '/usr/local/etc/openssl@3'];

/** OpenSSL finds a certificate in a folder only under the hash of its subject (`openssl rehash`). */
const HASHED_NAME = /^[\da-f]{8}\.\d+$/;

export interface OpenSSLStore {
  /** Without any TRUSTED CERTIFICATE: that form can say "rejected", which a plain list would turn into trust. */
  readonly pems: readonly string[];
  /** True also where we may not look. */
  readonly hasRoots: boolean;
  readonly isSealed: boolean;
}

let store: OpenSSLStore | undefined;

export function usesOpenSSLStore(): boolean {
  return hasFlag('--use-openssl-ca') || (buildSettings().prefersOpenSSLStore && !hasFlag('--use-bundled-ca'));
}

function readFolder(folder: string): Contents[] {
  try {
    return readdirSync(folder).flatMap((name) => (HASHED_NAME.test(name) ? [readContents(join(folder, name))] : []));
  } catch (error) {
    return [whyUnreadable(error)];
  }
}

function readFiles(): Contents[] {
  const { sharesOpenSSL } = buildSettings();
  const ownHome = process.platform === 'darwin' ? '/System/Library/OpenSSL' : '/etc/ssl';
  const home = (sharesOpenSSL && SHARED_HOMES.find((folder) => readContents(folder) === 'EISDIR')) || ownHome;
  const [namedFile, namedFolders] = [storeVariable('SSL_CERT_FILE'), storeVariable('SSL_CERT_DIR')];
  const file = namedFile ?? join(home, 'cert.pem');
  const folders = (namedFolders ?? join(home, 'certs')).split(delimiter);
  // A shared OpenSSL may have a home that is not in our list. Node can ask it, but reads a damaged file more kindly.
  const isGuess = sharesOpenSSL && (namedFile === undefined || namedFolders === undefined);
  const reported = isGuess && process.platform === 'linux' ? (tls.getCACertificates?.('system') ?? []) : [];
  return [readContents(file), ...folders.flatMap(readFolder), ...reported.map((pem) => Buffer.from(pem))];
}

/** OpenSSL takes nothing from a file of its store that is damaged anywhere. */
export function rootsInStoreFile(contents: Contents): readonly string[] {
  if (typeof contents === 'string') return [];
  const { pems, isDamaged } = readAsNode(contents);
  return isDamaged ? [] : pems;
}

/** Read once, as OpenSSL reads its file. */
export function readOpenSSLStore(): OpenSSLStore {
  if (store !== undefined) return store;
  const files = readFiles();
  const isSealed = files.includes(SEALED);
  const hasBlock = (file: Contents): boolean => /-----BEGIN (?:TRUSTED |X509 )?CERTIFICATE-----/.test(String(file));
  store = { pems: [...new Set(files.flatMap(rootsInStoreFile))], hasRoots: isSealed || files.some(hasBlock), isSealed };
  return store;
}
