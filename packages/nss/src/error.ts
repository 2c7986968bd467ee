export type CertdataErrorCode =
  /** An argument is not of the kind that the function takes. */
  | 'ERR_INVALID_ARGUMENT'
  /** The input is over 64 MB. */
  | 'ERR_CERTDATA_TOO_LARGE'
  /** The input is something else, such as a web page or an empty file. */
  | 'ERR_NOT_CERTDATA'
  /** A line or a value is malformed. */
  | 'ERR_CERTDATA_SYNTAX'
  /** An object lacks a part, as it does in a file that was cut off. */
  | 'ERR_CERTDATA_INCOMPLETE'
  /** An object class, a certificate type or a trust value whose meaning is not known. */
  | 'ERR_CERTDATA_UNSUPPORTED'
  /** Two statements disagree. */
  | 'ERR_CERTDATA_CONFLICT'
  /** A certificate has no trust object, or a trusted root no certificate. */
  | 'ERR_CERTDATA_UNPAIRED';

/**
 * Why a certdata.txt was refused.
 *
 * @example if (error instanceof CertdataError) console.error(error.code, error.line);
 */
export class CertdataError extends Error {
  override readonly name = 'CertdataError';
  readonly code: CertdataErrorCode;
  /** Counted from 1. Absent where no line is at fault. */
  readonly line?: number;

  constructor(code: CertdataErrorCode, message: string, line?: number) {
    super(line === undefined ? message : `Line ${line}: ${message}`);
    this.code = code;
    this.line = line;
  }
}

const QUOTED_LENGTH = 80;

/** Text from the file, made short and safe to print. */
export function quote(text: string): string {
  const short = text.length > QUOTED_LENGTH ? `${text.slice(0, QUOTED_LENGTH)}…` : text;
  return `"${short.replace(/[\p{C}\p{Zl}\p{Zp}]/gu, (character) => `\\u{${character.codePointAt(0)?.toString(16)}}`)}"`;
}
