import { recognizeAcrossCopies } from './copies.js';
// An error holds a Certificate, whose methods throw errors, so one of the two types must name the other. No code is loaded.
import type { Certificate } from './x509/certificate.js';

/** Every code is stable. docs/verification.md and docs/tls.md say what each means. */
export type ErrorCode =
  // Input
  | 'ERR_INVALID_ARGUMENT'
  | 'ERR_NO_PEM_DATA'
  | 'ERR_PEM_TOO_LARGE'
  | 'ERR_MALFORMED_PEM'
  | 'ERR_MALFORMED_DER'
  | 'ERR_BAD_PASSPHRASE'
  | 'ERR_UNREADABLE_FILE'
  // Mozilla's constraints on a root
  | 'ERR_DISTRUSTED_AFTER'
  | 'ERR_UNKNOWN_CONSTRAINT'
  // The path
  | 'ERR_UNKNOWN_ISSUER'
  | 'ERR_BAD_SIGNATURE'
  | 'ERR_WEAK_ALGORITHM'
  | 'ERR_UNSUPPORTED_ALGORITHM'
  | 'ERR_EXPIRED'
  | 'ERR_NOT_YET_VALID'
  | 'ERR_NOT_A_CA'
  | 'ERR_PATH_LENGTH'
  | 'ERR_KEY_USAGE'
  | 'ERR_WRONG_PURPOSE'
  | 'ERR_NAME_CONSTRAINT'
  | 'ERR_POLICY'
  | 'ERR_UNHANDLED_CRITICAL_EXTENSION'
  | 'ERR_REVOKED'
  | 'ERR_REVOCATION_UNKNOWN'
  | 'ERR_NONCONFORMING'
  | 'ERR_BUDGET_EXCEEDED'
  // The leaf's identity
  | 'ERR_HOST_MISMATCH'
  | 'ERR_EMAIL_MISMATCH'
  // CRLite
  | 'ERR_MALFORMED_CRLITE'
  | 'ERR_CRLITE_UPDATE'
  // Connections
  | 'ERR_MUST_STAPLE'
  | 'ERR_NO_PEER_CERTIFICATE'
  | 'ERR_PEER_REJECTED'
  | 'ERR_PEER_CHANGED'
  | 'ERR_HANDSHAKE_TIMEOUT'
  | 'ERR_CONNECTION_CLOSED'
  | 'ERR_PROXY'
  | 'ERR_UNSUPPORTED_RUNTIME';

/**
 * Every failure of this package. Branch on `code`; the message is for people.
 *
 * @example
 * try {
 *   verify(pem, { host: 'example.com' });
 * } catch (error) {
 *   if (error instanceof VerifyError && error.code === 'ERR_EXPIRED') renew(error.certificate);
 * }
 */
export class VerifyError extends Error {
  override readonly name = 'VerifyError';
  readonly code: ErrorCode;
  /** The certificate at fault, where there is one. */
  readonly certificate: Certificate | undefined;

  static {
    recognizeAcrossCopies(
      VerifyError,
      (value) => value instanceof Error && value.name === 'VerifyError' && 'code' in value && 'certificate' in value,
    );
  }

  constructor(code: ErrorCode, message: string, details: { certificate?: Certificate; cause?: unknown } = {}) {
    super(message, 'cause' in details ? { cause: details.cause } : undefined);
    this.code = code;
    this.certificate = details.certificate;
  }
}

/** Runs `read`, and puts where it happened before the message of any failure. */
export function within<T>(place: () => string, read: () => T): T {
  try {
    return read();
  } catch (error) {
    if (!(error instanceof VerifyError)) throw error;
    throw new VerifyError(error.code, `${place()}: ${error.message}`);
  }
}

export function invalidArgument(name: string, expected: string, got: unknown): VerifyError {
  const kind = got === null ? 'null' : Array.isArray(got) ? 'an array' : typeof got;
  const shown = typeof got === 'string' ? JSON.stringify(got.slice(0, 60)) : typeof got === 'number' ? got : kind;
  return new VerifyError('ERR_INVALID_ARGUMENT', `${name}: expected ${expected}, got ${shown}`);
}
