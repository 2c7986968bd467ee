// The roots that this machine has beside ours. They explain a verdict, and never decide one.
import { delimiter } from 'node:path';
import tls from 'node:tls';
import { readRoots } from '../files/parsed.js';
import { parseIfReadable } from '../tls/peer.js';
import type { Certificate } from '../x509/certificate.js';

/** Debian and Alpine; Red Hat; SUSE; macOS and the BSDs. */
const SYSTEM_BUNDLES = [
  '/etc/ssl/certs/ca-certificates.crt',
  '/etc/pki/tls/certs/ca-bundle.crt',
  '/etc/ssl/ca-bundle.pem',
  '/etc/ssl/cert.pem',
];

function once<T>(read: () => T): () => T {
  let result: T | undefined;
  return () => {
    result ??= read();
    return result;
  };
}

/** Those that were compiled into this Node. */
export const bundledRoots: () => Certificate[] = once(() => tls.rootCertificates.flatMap(parseIfReadable));

/** Those that --use-system-ca adds. None before Node 22.15, which has no way to ask. */
export const systemRootsInReach: () => Certificate[] = once(() =>
  (tls.getCACertificates?.('system') ?? []).flatMap(parseIfReadable),
);

/** Those that curl and the other programs on OpenSSL use. A store that cannot be read explains nothing. */
export const systemRoots: () => Promise<Certificate[]> = once(async () => {
  const { SSL_CERT_FILE, SSL_CERT_DIR } = process.env;
  const places = [...(SSL_CERT_FILE ? [SSL_CERT_FILE] : SYSTEM_BUNDLES), ...(SSL_CERT_DIR?.split(delimiter) ?? [])];
  const stores = await Promise.allSettled(
    places.filter((place) => place !== '-').map((place) => readRoots([place], new Date())),
  );
  return stores.flatMap((store) => (store.status === 'fulfilled' ? store.value.anchors : []));
});
