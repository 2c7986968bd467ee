// Under the permission model Node reads the operator's files for itself, but we may not. Before 22.15 it will not
// list their roots either, yet it does say which of them issued a given certificate.
import { X509Certificate } from 'node:crypto';
import { layOut } from '../pem.js';
import { issuerInNodeStore } from './internals.js';
import { isKnown } from './known-roots.js';
import { amend, drawUp, exclusively, readFacts } from './record.js';

/** Of the certificates that are looked up for one peer, and of the issuers above each. */
const MAX_CERTIFICATES = 16;

const pemOf = (der: Uint8Array): string => layOut(Buffer.from(der).toString('base64'));

/** The issuers of a certificate in Node's store. To OpenSSL they count only if they lead to a root there. */
function issuersOf(der: Uint8Array): string[] {
  const issuers: string[] = [];
  let pem = pemOf(der);
  for (let found = issuerInNodeStore(pem); found && issuers.length < MAX_CERTIFICATES; found = issuerInNodeStore(pem)) {
    const { subject, issuer } = new X509Certificate(found);
    pem = pemOf(found);
    // A root that Node has compiled in is in its store whether or not the operator chose it.
    if (isKnown(pem)) return [];
    issuers.push(pem);
    if (subject === issuer) return issuers;
  }
  return [];
}

function issuersIfReadable(der: Uint8Array): string[] {
  try {
    return issuersOf(der);
  } catch {
    return [];
  }
}

export function learnIssuers(certificates: readonly Uint8Array[]): void {
  exclusively(() => {
    const facts = readFacts();
    if (!facts.isSealed) return;
    const found = new Set(certificates.slice(0, MAX_CERTIFICATES).flatMap(issuersIfReadable));
    for (const pem of drawUp(facts).plain) found.delete(pem);
    if (found.size === 0) return;
    amend({ operator: [...facts.operator, ...found], learned: [...facts.learned, ...found] });
  });
}
