import { VerifyError } from '../errors.js';

/** Far above what any honest PKI needs, and little enough to spend in a fraction of a second. */
const LIMITS = {
  signatures: 100,
  /** Links and paths that are tried. */
  steps: 5000,
  /** Of names, policies and extensions. */
  comparisons: 1_000_000,
};

/** What one call may still spend. Running out ends the whole search, not only the path at hand. */
export class Budget {
  readonly #left = { ...LIMITS };

  spend(kind: keyof typeof LIMITS, amount = 1): void {
    this.#left[kind] -= amount;
    if (this.#left[kind] >= 0) return;
    throw new VerifyError(
      'ERR_BUDGET_EXCEEDED',
      `Gave up after ${LIMITS[kind]} ${kind}: no honest chain needs so many. Pass only the certificates that belong to it.`,
    );
  }
}

/** Whether an error condemns one path, so that another may be tried. */
export function isVerdict(error: unknown): error is VerifyError {
  return error instanceof VerifyError && error.code !== 'ERR_BUDGET_EXCEEDED';
}
