type Code = 'ERR_INVALID_ARGUMENT' | 'ERR_INVALID_PEM' | 'ERR_UNSUPPORTED_RUNTIME' | 'ERR_FILE';

/** Callers tell these apart by `code`: with a CommonJS and an ESM copy, `instanceof` would not do. */
export class FallbackError extends Error {
  override readonly name = 'FallbackError';
  readonly code: Code;

  constructor(code: Code, message: string) {
    super(message);
    this.code = code;
  }
}
