// When every path fails, which failure to report.
import type { ErrorCode, VerifyError } from '../errors.js';
import { fieldsOf } from '../x509/certificate.js';
import type { Fields } from '../x509/fields.js';

/** From the least telling to the most. An expired cross-certificate is routine; a revocation is not. */
const RANKING: readonly ErrorCode[] = [
  'ERR_UNKNOWN_ISSUER',
  'ERR_UNSUPPORTED_ALGORITHM',
  'ERR_BAD_SIGNATURE',
  'ERR_NOT_YET_VALID',
  'ERR_EXPIRED',
  'ERR_WEAK_ALGORITHM',
  'ERR_NOT_A_CA',
  'ERR_KEY_USAGE',
  'ERR_PATH_LENGTH',
  'ERR_UNHANDLED_CRITICAL_EXTENSION',
  'ERR_WRONG_PURPOSE',
  'ERR_NONCONFORMING',
  'ERR_POLICY',
  'ERR_NAME_CONSTRAINT',
  'ERR_UNKNOWN_CONSTRAINT',
  'ERR_DISTRUSTED_AFTER',
  'ERR_REVOCATION_UNKNOWN',
  'ERR_REVOKED',
];

/** Faults of a leaf that no other path could cure. */
const INCURABLE: readonly ErrorCode[] = [
  'ERR_EXPIRED',
  'ERR_NOT_YET_VALID',
  'ERR_WRONG_PURPOSE',
  'ERR_KEY_USAGE',
  'ERR_REVOKED',
];

export class Failures {
  readonly #leaf: Fields;
  #best: { explain: () => VerifyError; rank: number } | undefined;

  constructor(leaf: Fields) {
    this.#leaf = leaf;
  }

  get mostTelling(): VerifyError | undefined {
    return this.#best?.explain();
  }

  /**
   * A chain that broke off after `length` certificates. Among equals, the one that got furthest says most.
   * A stranger can make thousands of these, so only the one that is reported is put into words.
   */
  addDeadEnd(lack: 'issuer' | 'signature', length: number, explain: () => VerifyError): void {
    this.#add(explain, (lack === 'signature' ? 1 : 0) + length / 1000);
  }

  /** A chain that reached an anchor and broke a rule says more than any dead end. */
  addInvalidPath(error: VerifyError): void {
    const isIncurable =
      error.certificate && fieldsOf(error.certificate) === this.#leaf && INCURABLE.includes(error.code);
    this.#add(() => error, RANKING.indexOf(error.code) + RANKING.length * (isIncurable ? 2 : 1));
  }

  /** A chain that came to a blocked issuer, wherever it would have led. */
  addBlocked(explain: () => VerifyError): void {
    this.#add(explain, RANKING.indexOf('ERR_REVOKED') + RANKING.length);
  }

  #add(explain: () => VerifyError, rank: number): void {
    if (this.#best === undefined || rank > this.#best.rank) this.#best = { explain, rank };
  }
}
