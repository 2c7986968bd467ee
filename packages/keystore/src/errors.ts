export type KeystoreErrorCode =
  /** The MAC does not match; or there is no MAC, and the password does not decrypt the file. */
  | 'ERR_INCORRECT_PASSWORD'
  /** The data is damaged, or is not what it was given as. */
  | 'ERR_DECRYPTION'
  /** The data is sound, but uses an algorithm or a feature that the message names. */
  | 'ERR_NOT_IMPLEMENTED'
  | 'ERR_LIMIT_EXCEEDED'
  | 'ERR_INVALID_ARGUMENT'
  | 'ERR_NO_KEY'
  | 'ERR_AMBIGUOUS_KEY'
  | 'ERR_NO_CERTIFICATE';

/**
 * Every failure of this package. Branch on `code`: messages may change.
 *
 * @example
 * if (error instanceof KeystoreError && error.code === 'ERR_INCORRECT_PASSWORD') askAgain();
 */
export class KeystoreError extends Error {
  override readonly name = 'KeystoreError';
  readonly code: KeystoreErrorCode;

  constructor(code: KeystoreErrorCode, message: string, options?: { cause?: unknown }) {
    super(message, options);
    this.code = code;
  }
}

export function damaged(what: string, cause?: unknown): KeystoreError {
  return new KeystoreError('ERR_DECRYPTION', `The data is damaged: ${what}.`, cause ? { cause } : undefined);
}

export function notImplemented(what: string): KeystoreError {
  return new KeystoreError('ERR_NOT_IMPLEMENTED', `${what} is not supported.`);
}

export function invalidArgument(name: string, expected: string, got: string): KeystoreError {
  return new KeystoreError('ERR_INVALID_ARGUMENT', `Expected ${name} to be ${expected}, got ${got}.`);
}

/** The type of a value that may be a secret, and so must not be shown. */
export function typeOf(value: unknown): string {
  return value === null ? 'null' : typeof value;
}

/** Text from outside, in quotes, with nothing left in it that a terminal would act on. */
export function quote(text: string): string {
  return JSON.stringify(text).replace(/[\p{Cc}\p{Cf}\p{Zl}\p{Zp}]/gu, escapeCharacter);
}

export function escapeCharacter(character: string): string {
  return character.replace(/./gs, (unit) => `\\u${unit.charCodeAt(0).toString(16).padStart(4, '0')}`);
}

export function checkInteger(name: string, value: number, least: number, most: number): number {
  if (Number.isInteger(value) && value >= least && value <= most) return value;
  const got = typeof value === 'number' ? String(value) : typeOf(value);
  throw invalidArgument(name, `a whole number from ${least} to ${most}`, got);
}
