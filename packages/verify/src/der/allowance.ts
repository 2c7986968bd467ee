// A limit on size does not bound the work well: two bytes can be a name that costs as much as a whole key does.
import { VerifyError } from '../errors.js';

/** Reading is synchronous, so the readers need not pass these along. A folder's covers those of its files. */
const inForce: Allowance[] = [];

const BYTES_AN_ITEM = 16;

/** How many items of lists, such as names and extensions, may be read from one input. A certificate has about 20. */
export class Allowance {
  readonly #limit: number;
  #spent = 0;

  /** For an input that may have so many bytes. */
  constructor(maxBytes: number) {
    this.#limit = Math.floor(maxBytes / BYTES_AN_ITEM);
  }

  spend(items: number): void {
    this.#spent += items;
    if (this.#spent <= this.#limit) return;
    const message = `The input has more than the limit of ${this.#limit} names and other items.`;
    throw new VerifyError('ERR_PEM_TOO_LARGE', message);
  }

  cover<T>(read: () => T): T {
    inForce.push(this);
    try {
      const result = read();
      // In case `read` took the error for a fault of some part that it can do without.
      this.spend(0);
      return result;
    } finally {
      inForce.pop();
    }
  }
}

export function spend(items: number): void {
  for (const allowance of inForce) allowance.spend(items);
}
