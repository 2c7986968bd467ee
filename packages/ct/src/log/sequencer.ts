import { setImmediate } from 'node:timers/promises';
import { CTError } from '../errors.js';

const MAX_BATCH = 256;
const MAX_WAITING = 4096;

interface Waiting<Item, Result> {
  readonly item: Item;
  readonly resolve: (result: Promise<Result>) => void;
}

/** Commits one batch at a time. What arrives meanwhile is the next batch, so nothing waits for a timer. */
export class Sequencer<Item, Result> {
  readonly #commit: (items: Item[]) => Promise<Result[]>;
  readonly #waiting: Waiting<Item, Result>[] = [];
  #draining: Promise<void> | undefined;

  /** @param commit Gives a result for each item, in order. */
  constructor(commit: (items: Item[]) => Promise<Result[]>) {
    this.#commit = commit;
  }

  /** Settles when the item's batch has been committed, or has failed. */
  submit(item: Item): Promise<Result> {
    if (this.#waiting.length >= MAX_WAITING) {
      const message = `${MAX_WAITING} submissions are waiting already. Try again shortly.`;
      return Promise.reject(new CTError('ERR_LOG_UNAVAILABLE', message));
    }
    return new Promise((resolve) => {
      this.#waiting.push({ item, resolve });
      this.#draining ??= this.#drain();
    });
  }

  /** Resolves once nothing is waiting. */
  async idle(): Promise<void> {
    await this.#draining;
  }

  /** PGlite never yields to the event loop, so requests are let in here for as long as each turn brings more. */
  async #gather(): Promise<void> {
    let before: number;
    do {
      before = this.#waiting.length;
      await setImmediate();
    } while (before < this.#waiting.length && this.#waiting.length < MAX_BATCH);
  }

  async #drain(): Promise<void> {
    while (this.#waiting.length > 0) {
      await this.#gather();
      const batch = this.#waiting.splice(0, MAX_BATCH);
      const results = this.#commit(batch.map(({ item }) => item));
      for (const [index, { resolve }] of batch.entries()) resolve(results.then((all) => all[index] as Result));
      await Promise.allSettled([results]);
    }
    this.#draining = undefined;
  }
}
