import type { Equivalent } from './equivalents.js';
import type { Mutant } from './instrument.js';
import type { Fate } from './trial.js';

export interface Report {
  /** Survivors that are not listed, and entries of the list that do not hold. */
  readonly problems: readonly string[];
  readonly summary: string;
}

function isListedAs(mutant: Mutant, entry: Equivalent): boolean {
  return (['file', 'within', 'code', 'becomes'] as const).every((key) => mutant[key] === entry[key]);
}

export function reportOn(
  mutants: readonly Mutant[],
  fates: ReadonlyMap<number, Fate>,
  equivalents: readonly Equivalent[],
): Report {
  const survivors = mutants.filter(({ id }) => !fates.has(id) || fates.get(id) === 'survived');
  const unlisted = survivors.filter((mutant) => !equivalents.some((entry) => isListedAs(mutant, entry)));
  const stale = equivalents.filter((entry) => survivors.filter((mutant) => isListedAs(mutant, entry)).length !== 1);
  const timeouts = mutants.filter(({ id }) => fates.get(id) === 'timed out');

  const change = ({ within, code, becomes }: Mutant | Equivalent): string => `in ${within}: ${code} → ${becomes}`;
  const counts = [
    `${mutants.length - survivors.length} killed (${timeouts.length} by the time limit)`,
    `${survivors.length - unlisted.length} listed as equivalent`,
    `${unlisted.length} survived`,
  ];
  return {
    problems: [
      ...unlisted.map((mutant) => `packages/verify/src/${mutant.file}:${mutant.line} ${change(mutant)}`),
      ...stale.map((entry) => `Listed as equivalent, but not exactly one survivor: ${entry.file} ${change(entry)}`),
    ],
    summary: `${mutants.length} mutants: ${counts.join(', ')}.`,
  };
}
