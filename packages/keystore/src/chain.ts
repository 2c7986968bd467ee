// Which certificates of a file go with a key. This puts them in order; it does not say that they are to be trusted.
import type { KeyObject, X509Certificate } from 'node:crypto';
import { KeystoreError } from './errors.js';
import { checkLimit } from './limits.js';
import type { Entry } from './pkcs12/contents.js';

/** A file could hold thousands of certificates with one name, each of which might have issued every other. */
const MAX_SIGNATURE_CHECKS = 256;

const expiry = (certificate: X509Certificate): number => Date.parse(certificate.validTo);
export const isSelfIssued = (certificate: X509Certificate): boolean => certificate.subject === certificate.issuer;

type Limit = 'pairs' | 'pairsToWrite';
type Certificates = readonly Entry<X509Certificate>[];

/** Like `filter`, for the searches of one task, which together keep within the limit. */
function searcher(limit: Limit): <T>(candidates: readonly T[], fits: (candidate: T) => boolean) => T[] {
  let comparisons = 0;
  return (candidates, fits) => {
    comparisons += candidates.length;
    checkLimit(limit, comparisons);
    return candidates.filter(fits);
  };
}

const idOf = ({ localKeyId }: Entry<unknown>): string | undefined =>
  localKeyId && Buffer.from(localKeyId).toString('hex');

/** For each key in order, a certificate with its public half: the one that shares its ID, or else the last to expire. */
export function certificatesOf(
  keys: readonly Entry<KeyObject>[],
  certificates: Certificates,
  limit: Limit = 'pairs',
): Map<Entry<KeyObject>, Entry<X509Certificate> | undefined> {
  const search = searcher(limit);
  const byId = new Map<string | undefined, Entry<X509Certificate>[]>();
  for (const entry of certificates.filter(({ localKeyId }) => localKeyId)) {
    const id = idOf(entry);
    const sharing = byId.get(id) ?? [];
    sharing.push(entry);
    byId.set(id, sharing);
  }
  const find = (key: Entry<KeyObject>): Entry<X509Certificate> | undefined => {
    const matching = (some: Certificates): Certificates =>
      search(some, ({ value }) => value.checkPrivateKey(key.value));
    return matching(byId.get(idOf(key)) ?? [])[0] ?? lastToExpire(matching(certificates));
  };
  return new Map(keys.map((key) => [key, find(key)]));
}

export function certificateOf(key: Entry<KeyObject>, certificates: Certificates): Entry<X509Certificate> | undefined {
  return certificatesOf([key], certificates).get(key);
}

function lastToExpire(certificates: Certificates): Entry<X509Certificate> | undefined {
  const expiries = certificates.map(({ value }) => expiry(value) || 0);
  return certificates[expiries.indexOf(Math.max(...expiries))];
}

/** Best first: one that has not expired; then a cross-signed one, which leads to more roots than its twin. */
function byPreference(issuers: readonly X509Certificate[], now: number): X509Certificate[] {
  const ranked = issuers.map((each) => ({
    each,
    rank: (expiry(each) < now ? 2 : 0) + (each.checkIssued(each) ? 1 : 0),
  }));
  return ranked.sort((a, b) => a.rank - b.rank).map(({ each }) => each);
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
  const used = new Set<string>();
  const search = searcher('pairs');
  let next: X509Certificate | undefined = leaf;
  while (next !== undefined) {
    const last: X509Certificate = next;
    chain.push(last);
    used.add(last.fingerprint256);
    if (isIssuer(last, last)) break;
    const candidates = search(certificates, (each) => last.checkIssued(each) && !used.has(each.fingerprint256));
    next = byPreference(candidates, Date.now()).find((each) => isIssuer(each, last));
  }
  return chain;
}
