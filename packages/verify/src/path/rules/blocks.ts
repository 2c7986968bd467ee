// Blocked certificates. As in Firefox, any certificate of a path can be one, and it spoils only the paths through it.
import type { VerifyError } from '../../errors.js';
import { oneCRL } from '../../revocation/onecrl.js';
import type { Fields } from '../../x509/fields.js';
import type { Context, Path } from '../context.js';
import { failure } from '../failure.js';

const aboutIssuers = new WeakSet<object>();

export function checkBlocks({ chain, leaf }: Path, { blocks }: Context): void {
  const blocked = chain.find(({ der }) => blocks.has(der));
  if (blocked !== undefined) throw blocked === leaf ? blockedLeaf(leaf) : blockedIssuer(blocked);
}

export function blockedLeaf(certificate: Fields): VerifyError {
  return failure('ERR_REVOKED', certificate, `${blockedBy(certificate)}. It must be replaced.`);
}

export function blockedIssuer(certificate: Fields): VerifyError {
  const cure = 'The chain needs another certificate of that CA in its place, or a leaf from another CA.';
  const error = failure('ERR_REVOKED', certificate, `${blockedBy(certificate)}, and no path goes round it. ${cure}`);
  aboutIssuers.add(error);
  return error;
}

/** Whether a chain failed for a block above its leaf, so that another certificate of the same CA could mend it. */
export function isBlockedIssuer(error: VerifyError): boolean {
  return aboutIssuers.has(error);
}

function blockedBy({ der }: Fields): string {
  return oneCRL().has(der)
    ? "is blocked by OneCRL, Mozilla's list of revoked CA certificates"
    : 'is blocked by a list that this program gave (not by the installed OneCRL)';
}
