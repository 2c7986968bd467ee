import type { Check } from './checks.js';

/** A check, numbered among those of every file. */
export interface Mutant extends Check {
  readonly id: number;
  /** From the package's `src`. */
  readonly file: string;
}

function switchAround({ id, becomes, code }: Mutant): { open: string; close: string } {
  if (becomes === 'skipped') return { open: `{ if (!$switch.skips(${id})) `, close: ' }' };
  if (becomes === 'omitted') return { open: `($switch.skips(${id}) ? undefined : (`, close: '))' };
  // These cannot be moved into a function.
  if (/\b(?:await|yield)\b/.test(code)) return { open: `($switch.skips(${id}) ? ${becomes} : (`, close: '))' };
  return { open: `$switch.evaluate(${id}, ${becomes}, () => (`, close: '))' };
}

/** Puts every mutant of a file behind a switch, so that it is compiled once. trial.ts and build.ts define `$switch`. */
export function instrument(source: string, mutants: readonly Mutant[]): string {
  const outermostFirst = mutants.toSorted((a, b) => a.start - b.start || b.end - a.end);
  const marks = outermostFirst.map((mutant) => ({ ...mutant, ...switchAround(mutant) }));
  const insertions = [
    ...marks.map(({ end, close }) => ({ at: end, text: close })).reverse(),
    ...marks.map(({ start, open }) => ({ at: start, text: open })),
  ].sort((a, b) => a.at - b.at);

  const bytes = Buffer.from(source);
  const pieces = insertions.map(({ at, text }, index) => bytes.toString('utf8', insertions[index - 1]?.at, at) + text);
  return pieces.join('') + bytes.toString('utf8', insertions.at(-1)?.at);
}
