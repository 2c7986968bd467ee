// Who may issue certificates, and how far down.
import { OID } from '../../x509/extension-list.js';
import { type Fields, isCA, isSelfIssued } from '../../x509/fields.js';
import type { Context, Path } from '../context.js';
import { failure } from '../failure.js';

const PRECERTIFICATE_SIGNING = '1.3.6.1.4.1.11129.2.4.4';

export function checkAuthorities({ chain, leaf, anchor }: Path, { settings: { maxIntermediates } }: Context): void {
  let intermediatesBelow = 0;
  for (const issuer of chain.slice(1)) {
    const isAnchor = issuer === anchor.certificate;
    checkMayIssue(issuer, isAnchor);
    checkPathLength(issuer, intermediatesBelow);
    const isStandIn = issuer === chain[1] && signsOnBehalfOfCA(issuer, leaf);
    if (!isAnchor && !isStandIn && countsTowardPathLength(issuer)) intermediatesBelow++;
  }
  if (intermediatesBelow > maxIntermediates) {
    const problem = `has a path with ${intermediatesBelow} intermediates, and maxIntermediates is ${maxIntermediates}`;
    throw failure('ERR_PATH_LENGTH', leaf, `${problem}. Raise it, or supply a shorter chain.`);
  }
}

/** RFC 5280 §6.1.4 (k) and (n). */
function checkMayIssue(issuer: Fields, isAnchor: boolean): void {
  if (!isCA(issuer) && !(isAnchor && isOldStyleRoot(issuer))) {
    const cure = 'An issuer needs basicConstraints with CA:TRUE.';
    throw failure('ERR_NOT_A_CA', issuer, `has issued a certificate, but is not a CA. ${cure}`);
  }
  if (issuer.known.keyUsage?.includes('keyCertSign') === false) {
    const cure = 'An issuer that has keyUsage needs keyCertSign in it.';
    throw failure('ERR_KEY_USAGE', issuer, `has issued a certificate, but its key is not for that. ${cure}`);
  }
}

/** Without basicConstraints, an anchor is a CA if it is a version 1 root or claims keyCertSign, as in OpenSSL. */
function isOldStyleRoot(anchor: Fields): boolean {
  const { basicConstraints, keyUsage } = anchor.known;
  if (basicConstraints !== undefined) return false;
  return (anchor.version === 1 && isSelfIssued(anchor)) || keyUsage?.includes('keyCertSign') === true;
}

/** RFC 5280 §6.1.4 (l): a self-issued certificate does not count against a path length. */
function countsTowardPathLength(certificate: Fields): boolean {
  return !isSelfIssued(certificate);
}

/**
 * RFC 6962 §3.1: a precertificate's signing certificate will not be in the path of the real certificate.
 * The poison is critical, so only a caller that handles precertificates gets a path this way.
 */
function signsOnBehalfOfCA(issuer: Fields, leaf: Fields): boolean {
  const isPrecertificate = leaf.extensions.get(OID.precertificatePoison)?.critical === true;
  return isPrecertificate && issuer.known.extendedKeyUsage?.includes(PRECERTIFICATE_SIGNING) === true;
}

/** RFC 5280 §6.1.4 (m). */
function checkPathLength(issuer: Fields, intermediatesBelow: number): void {
  const limit = issuer.known.basicConstraints?.pathLength;
  if (limit !== undefined && intermediatesBelow > limit) {
    const problem = `allows ${limit} intermediates below it, and the path has ${intermediatesBelow}`;
    throw failure('ERR_PATH_LENGTH', issuer, `${problem}. The leaf must come from a CA higher up.`);
  }
}
