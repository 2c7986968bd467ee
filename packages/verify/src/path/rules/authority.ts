// Who may issue certificates, and how far down.
import { type Fields, isCA, isSelfIssued } from '../../x509/fields.js';
import type { Context, Path } from '../context.js';
import { failure } from '../failure.js';

export function checkAuthorities({ chain, leaf, anchor }: Path, { settings: { maxIntermediates } }: Context): void {
  let intermediatesBelow = 0;
  for (const issuer of chain.slice(1)) {
    const isAnchor = issuer === anchor.certificate;
    checkMayIssue(issuer, isAnchor);
    checkPathLength(issuer, intermediatesBelow);
    if (!isAnchor && countsTowardPathLength(issuer)) intermediatesBelow++;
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

/** RFC 5280 §6.1.4 (m). */
function checkPathLength(issuer: Fields, intermediatesBelow: number): void {
  const limit = issuer.known.basicConstraints?.pathLength;
  if (limit !== undefined && intermediatesBelow > limit) {
    const problem = `allows ${limit} intermediates below it, and the path has ${intermediatesBelow}`;
    throw failure('ERR_PATH_LENGTH', issuer, `${problem}. The leaf must come from a CA higher up.`);
  }
}
