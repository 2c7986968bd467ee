/** One line of the report: our cost as a ratio to a peer or a floor that was measured in the same run. */
export interface Row {
  readonly name: string;
  readonly ratio: number;
  readonly target?: { readonly atMost: number } | { readonly atLeast: number };
  /** The two figures behind the ratio. */
  readonly detail: string;
}

export type Suite = () => Promise<Row[]>;

export function median(values: readonly number[]): number {
  const sorted = values.toSorted((a, b) => a - b);
  return sorted[sorted.length >> 1] ?? Number.NaN;
}

/**
 * The median milliseconds of each task. The tasks take turns, and the first in line changes every
 * round, so that a busy moment or a warm cache is shared among them. A tenth more rounds warm up.
 */
export async function race<Name extends string>(
  rounds: number,
  tasks: Record<Name, () => unknown>,
): Promise<Record<Name, number>> {
  const runners = Object.entries<() => unknown>(tasks).map(([name, run]) => ({ name, run, times: [] as number[] }));
  for (let round = -Math.ceil(rounds / 10); round < rounds; round++) {
    for (const { run, times } of runners) {
      const start = performance.now();
      const result = run();
      if (result instanceof Promise) await result;
      if (round >= 0) times.push(performance.now() - start);
    }
    runners.push(...runners.splice(0, 1));
  }
  return Object.fromEntries(runners.map(({ name, times }) => [name, median(times)])) as Record<Name, number>;
}

function formatTime(milliseconds: number): string {
  return milliseconds < 1 ? `${(milliseconds * 1000).toFixed(0)} µs` : `${milliseconds.toFixed(1)} ms`;
}

/** A row for two times in milliseconds. */
export function compare(name: string, time: number, against: number, target?: Row['target']): Row {
  return { name, ratio: time / against, target, detail: `${formatTime(time)} / ${formatTime(against)}` };
}
