// Which certificate issued which, for drawing and explaining. Nothing here decides what is trusted.
import { type Certificate, fieldsOf } from '../x509/certificate.js';
import { isSignedBy } from '../x509/signature.js';

const MAX_DEPTH = 20;
const MAX_NAMESAKES = 8;

export function isSame(a: Certificate, b: Certificate): boolean {
  return fieldsOf(a).der.equals(fieldsOf(b).der);
}

export function isAmong(certificates: readonly Certificate[], certificate: Certificate): boolean {
  return certificates.some((each) => isSame(each, certificate));
}

/** Whether OpenSSL takes it for self-signed. Node ends a chain at nothing else. */
export function isRoot({ isSelfIssued, subjectKeyId, authorityKeyId }: Certificate): boolean {
  return (
    isSelfIssued && (subjectKeyId === undefined || authorityKeyId === undefined || subjectKeyId === authorityKeyId)
  );
}

/** A PKCS#7 file has no order, and people paste chains upside down. The leaf is the first that issued none of the others. */
export function leafFirst(certificates: readonly Certificate[]): Certificate[] {
  const issuers = new Set(certificates.filter((each) => !each.isSelfIssued).map((each) => fieldsOf(each).issuer.key));
  const ends = certificates.filter((each) => !issuers.has(fieldsOf(each).subject.key));
  const leaf = ends.find(({ isCA }) => !isCA) ?? ends[0];
  return leaf === undefined ? [...certificates] : [leaf, ...certificates.filter((each) => each !== leaf)];
}

/** The chain that was probably meant, where none is valid: at each step an anchor if one fits, else the first that does. */
export function likelyChain(
  leaf: Certificate,
  anchors: readonly Certificate[],
  others: readonly Certificate[],
): Certificate[] {
  const chain = [leaf];
  for (let top = leaf; !isAmong(anchors, top) && chain.length < MAX_DEPTH; ) {
    const child = fieldsOf(top);
    const namesakes = [...anchors, ...others]
      .filter((each) => fieldsOf(each).subject.key === child.issuer.key && !isAmong(chain, each))
      .slice(0, MAX_NAMESAKES);
    const issuer =
      namesakes.find((each) => isSignedBy(child, fieldsOf(each).publicKey)) ??
      namesakes.find((each) => !top.isSelfIssued && each.subjectKeyId === top.authorityKeyId);
    if (issuer === undefined) break;
    chain.push(issuer);
    top = issuer;
  }
  return chain;
}
