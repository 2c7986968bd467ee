/** What instrumented code asks at each check. */
export class Switch {
  /** The mutant that is in force, if one is. */
  active: number | undefined;
  /** When it has had its time. No timer can end a loop that it has made endless, so the switch does. */
  deadline: number = Number.POSITIVE_INFINITY;
  /** The mutants that would have made a difference, had they been in force. */
  readonly reached = new Set<number>();
  readonly #onReached: ((id: number) => void) | undefined;

  constructor(onReached?: (id: number) => void) {
    this.#onReached = onReached;
  }

  #reach(id: number): void {
    if (!this.reached.has(id)) this.#onReached?.(id);
    this.reached.add(id);
  }

  #isInForce(id: number): boolean {
    if (id === this.active && performance.now() > this.deadline) throw new Error('The mutant has had its time.');
    return id === this.active;
  }

  skips(id: number): boolean {
    if (this.active === undefined) this.#reach(id);
    return this.#isInForce(id);
  }

  evaluate(id: number, mutated: unknown, original: () => unknown): unknown {
    if (this.active !== undefined) return this.#isInForce(id) ? mutated : original();
    let isSame = false;
    try {
      const value = original();
      isSame = value === mutated;
      return value;
    } finally {
      if (!isSame) this.#reach(id);
    }
  }
}
