import { certificateOf } from '../../x509/certificate.js';
import type { Context, Path } from '../context.js';
import { failure } from '../failure.js';

/** As in Firefox, only the leaf is asked about, and only once its path holds: of anything else the answer is chance. */
export function checkCRLite({ leaf, chain }: Path, { settings: { crlite } }: Context): void {
  const issuer = chain[1];
  if (issuer === undefined || crlite?.status(certificateOf(leaf), certificateOf(issuer)) !== 'revoked') return;
  throw failure('ERR_REVOKED', leaf, "was revoked by its CA, according to Mozilla's CRLite. It must be replaced.");
}
