// The cures that follow from an error's code alone.
import type { ErrorCode } from '../errors.js';

const REISSUE = 'Only the CA can mend this: ask it for a new certificate, or for its current intermediate.';
const WEAK = 'Replace it with a certificate that uses SHA-256 or better, and RSA-2048, P-256 or better.';

const CURES: Partial<Record<ErrorCode, string>> = {
  ERR_EXPIRED:
    'Renew the certificate, or if it is an intermediate, install the current one. If the time above is wrong, set the clock.',
  ERR_NOT_YET_VALID: 'Check the clock of this machine. If it is right, wait until the certificate is valid.',
  ERR_HOST_MISMATCH: 'Connect by a name that the certificate has, or install a certificate for this name.',
  ERR_DISTRUSTED_AFTER: 'Mozilla has stopped trusting new certificates from this CA. Get one from another.',
  ERR_UNKNOWN_CONSTRAINT: 'Update @x/verify.',
  ERR_NAME_CONSTRAINT: 'Get a certificate from a CA that may issue for these names.',
  ERR_BAD_SIGNATURE:
    'The certificate was altered, or its issuer is a namesake with another key. Get the chain from the CA again.',
  ERR_WEAK_ALGORITHM: WEAK,
  ERR_UNSUPPORTED_ALGORITHM: WEAK,
  ERR_WRONG_PURPOSE: 'Get a certificate for TLS servers (serverAuth).',
  ERR_REVOKED: 'Do not use this server until it has a new certificate, with a new key.',
  ERR_MUST_STAPLE: 'Turn on OCSP stapling on the server, and see that it can reach the responder.',
  ERR_NONCONFORMING: `This rule applies only with --strict. ${REISSUE}`,
  ERR_BUDGET_EXCEEDED: 'Leave out the certificates that the chain does not need.',
};

export function cureFor(code: ErrorCode): string {
  return CURES[code] ?? REISSUE;
}
