// Which certificates of a file go with a key. This puts them in order; it does not say that they are to be trusted.
import type { KeyObject, X509Certificate } from 'node:crypto';
import { KeystoreError } from './errors.js';
import { checkLimit } from './limits.js';
import type { Entry } from './pkcs12/contents.js';

/** A file could hold thousands of certificates with one name, each of which might have issued every other. */
const MAX_SIGNATURE_CHECKS = 256;

const expiry = (certificate: X509Certificate): number => Date.parse(certificate.validTo);
const isSelfIssued = (certificate: X509Certificate): boolean => certificate.subject === certificate.issuer;

/** A certificate with the key's public half: the one that shares its ID, or else the last to expire. */
export function certificateOf(
  key: Entry<KeyObject>,
  certificates: readonly Entry<X509Certificate>[],
): Entry<X509Certificate> | undefined {
  const matching = certificates.filter(({ value }) => value.checkPrivateKey(key.value));
  const paired = matching.find(
    ({ localKeyId }) => localKeyId && key.localKeyId && Buffer.compare(localKeyId, key.localKeyId) === 0,
  );
  return paired ?? matching.toSorted((a, b) => expiry(b.value) - expiry(a.value))[0];
}

/** `certificateOf` for each key, in their order. */
export function certificatesOf(
  keys: readonly Entry<KeyObject>[],
  certificates: readonly Entry<X509Certificate>[],
): Map<Entry<KeyObject>, Entry<X509Certificate> | undefined> {
  checkLimit('pairs', keys.length * certificates.length);
  return new Map(keys.map((key) => [key, certificateOf(key, certificates)]));
}

/** Best first: one that has not expired; then a cross-signed one, which leads to more roots than its twin. */
function byPreference(certificates: readonly X509Certificate[], now: number): X509Certificate[] {
  const rank = (each: X509Certificate): number => (expiry(each) < now ? 2 : 0) + (isSelfIssued(each) ? 1 : 0);
  return certificates.toSorted((a, b) => rank(a) - rank(b));
}

/** The leaf, then its issuer, and so on for as long as `certificates` has one. */
export function chainOf(leaf: X509Certificate, certificates: readonly X509Certificate[]): X509Certificate[] {
  let checks = 0;
  const isIssuer = (issuer: X509Certificate, subject: X509Certificate): boolean => {
    if (!subject.checkIssued(issuer)) return false;
    if (++checks <= MAX_SIGNATURE_CHECKS) return subject.verify(issuer.publicKey);
    const message = `Ordering the chain takes more than the limit of ${MAX_SIGNATURE_CHECKS} signature checks.`;
    throw new KeystoreError('ERR_LIMIT_EXCEEDED', message);
  };

  const chain: X509Certificate[] = [];
  let unused = byPreference(certificates, Date.now());
  let next: X509Certificate | undefined = leaf;
  while (next !== undefined) {
    const last: X509Certificate = next;
    chain.push(last);
    unused = unused.filter((each) => !each.raw.equals(last.raw));
    next = isIssuer(last, last) ? undefined : unused.find((each) => isIssuer(each, last));
  }
  return chain;
}
