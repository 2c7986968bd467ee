/** What instrumented code asks at each check. */
export class Switch {
  /** The mutant that is in force, if one is. */
  active: number | undefined;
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

  skips(id: number): boolean {
    if (this.active === undefined) this.#reach(id);
    return id === this.active;
  }

  evaluate(id: number, mutated: unknown, original: () => unknown): unknown {
    if (this.active !== undefined) return id === this.active ? mutated : original();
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
