export type CTErrorCode =
  | 'ERR_BAD_REQUEST'
  | 'ERR_BAD_SCT_SIGNATURE'
  | 'ERR_DATABASE'
  | 'ERR_DATABASE_CORRUPT'
  | 'ERR_DATA_IN_USE'
  | 'ERR_ENTRY_NOT_FOUND'
  | 'ERR_INVALID_OPTION'
  | 'ERR_INVALID_PRECERTIFICATE'
  | 'ERR_ISSUER_REQUIRED'
  | 'ERR_LOG_UNAVAILABLE'
  | 'ERR_MALFORMED_SCT'
  | 'ERR_NO_SCT'
  | 'ERR_SCHEMA_TOO_NEW'
  | 'ERR_SCT_IN_FUTURE'
  | 'ERR_UNACCEPTED_KEY_USAGE'
  | 'ERR_UNSUPPORTED_KEY'
  | 'ERR_WRONG_ENTRY_TYPE'
  | 'ERR_WRONG_LOG'
  | 'ERR_WRONG_LOG_KEY';

/**
 * A failure that belongs to Certificate Transparency. A certificate that cannot be read, or a chain
 * that is not valid, throws @x/verify's `VerifyError` instead.
 *
 * @example
 * try { verifySCT(chain, { publicKey }); } catch (error) { if (error.code !== 'ERR_NO_SCT') throw error; }
 */
export class CTError extends Error {
  override readonly name = 'CTError';
  readonly code: CTErrorCode;

  constructor(code: CTErrorCode, message: string, options?: ErrorOptions) {
    super(message, options);
    this.code = code;
  }
}

/** What an error says. Node leaves the message empty when every address of a host refuses. */
export function messageOf(error: unknown): string {
  const { message, code }: { message?: string; code?: string } = Object(error);
  return message || code || String(error);
}
