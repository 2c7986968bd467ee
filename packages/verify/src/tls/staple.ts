import { VerifyError } from '../errors.js';
import { type StapleStatus, stapleStatus } from '../revocation/ocsp-status.js';
import { type Certificate, fieldsOf } from '../x509/certificate.js';
import { formatTime, quote } from '../x509/printable.js';
import { leafOf } from './peer.js';

/** RFC 7633 §4.2.3.1: the TLS feature that makes a certificate "must-staple". */
const STATUS_REQUEST = 5;

/** The status of the first certificate of a verified chain. Undefined if nothing was stapled. */
export function readStaple(
  staple: Uint8Array | undefined,
  chain: readonly Certificate[],
  { time = new Date(), legacyAlgorithms = false }: { time?: Date; legacyAlgorithms?: boolean },
): StapleStatus | undefined {
  if (staple === undefined || staple.length === 0) return undefined;
  const [leaf, issuer] = chain.map(fieldsOf);
  if (leaf === undefined) return undefined;
  // A leaf that is trusted by itself has no issuer in the chain, and only its own key can speak for it.
  return stapleStatus(staple, { leaf, issuer: issuer ?? leaf, time: time.getTime(), legacyAlgorithms });
}

/** RFC 7633 §4.2.2: a feature in a CA's certificate binds all that it issues. */
function mustStaple(chain: readonly Certificate[]): boolean {
  return chain.some((certificate) => fieldsOf(certificate).known.tlsFeatures?.includes(STATUS_REQUEST));
}

/** An invalid staple counts as none: whoever could send a bad one could as well send nothing. */
export function enforceStaple(found: StapleStatus | undefined, chain: readonly Certificate[]): void {
  const certificate = leafOf(chain);
  if (found?.status === 'revoked') {
    const fact = `${quote(certificate.label)} was revoked at ${formatTime(found.since)}, says the stapled OCSP response`;
    throw new VerifyError('ERR_REVOKED', `${fact}. The site needs a new certificate.`, { certificate });
  }
  if (found?.status !== 'good' && mustStaple(chain)) {
    const problem = found ? `the server's is of no use: ${found.problem}` : 'the server sent none';
    const message = `${quote(certificate.label)} is valid only with a stapled OCSP response, and ${problem}.`;
    throw new VerifyError('ERR_MUST_STAPLE', message, { certificate });
  }
}
