// A limit on size does not bound the work well: two bytes can be a name that costs as much as a whole key does.
import { VerifyError } from '../errors.js';

/** Reading is synchronous, so one allowance at a time is in force, and the readers need not pass it along. */
let current: Allowance | undefined;

/** How many items of lists, such as names and extensions, may be read from one input. A certificate has about 20. */
export class Allowance {
  readonly #limit: number;
  #spent = 0;

  constructor(limit: number) {
    this.#limit = limit;
  }

  spend(items: number): void {
    this.#spent += items;
    if (this.#spent <= this.#limit) return;
    const message = `The input has more than the limit of ${this.#limit} names and other items.`;
    throw new VerifyError('ERR_PEM_TOO_LARGE', message);
  }

  cover<T>(read: () => T): T {
    current = this;
    try {
      const result = read();
      // In case `read` took the error for a fault of some part that it can do without.
      this.spend(0);
      return result;
    } finally {
      current = undefined;
    }
  }
}

export function spend(items: number): void {
  current?.spend(items);
}
