import type { CRLite } from '../../revocation/crlite.js';
import { certificateOf } from '../../x509/certificate.js';
import type { Fields } from '../../x509/fields.js';
import { failure } from '../failure.js';

/** As in Firefox, only the leaf is asked about, and only once its path holds: of anything else the answer is chance. */
export function checkCRLite([leaf, issuer]: readonly Fields[], crlite: CRLite | undefined): void {
  if (!leaf || !issuer || crlite?.status(certificateOf(leaf), certificateOf(issuer)) !== 'revoked') return;
  throw failure('ERR_REVOKED', leaf, "was revoked by its CA, according to Mozilla's CRLite. It must be replaced.");
}
