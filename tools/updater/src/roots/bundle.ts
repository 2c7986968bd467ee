// Which roots PEMRoots() holds. A distrust date limits when a leaf was issued, so Firefox goes on accepting older
// leaves for up to a year after it. The root stays until they have all expired.
import type { Root } from './constraints.js';

const DAY_MS = 86_400_000;

/** Baseline Requirements §6.3.2: the longest lifetime of a leaf, by the day from which it holds. 1,187 is 39 months. */
const LIFETIMES = [
  { from: '1970-01-01', days: 1187 },
  { from: '2018-03-01', days: 825 },
  { from: '2020-09-01', days: 398 },
  { from: '2026-03-15', days: 200 },
  { from: '2027-03-15', days: 100 },
  { from: '2029-03-15', days: 47 },
];

/** When every leaf issued up to `date` has expired. One issued just before a limit fell can outlive the later ones. */
export function lastExpiry(date: string): string {
  const limit = Date.parse(date);
  const expiries = LIFETIMES.flatMap(({ from, days }, index) => {
    const next = LIFETIMES[index + 1];
    const lastIssue = next === undefined ? limit : Math.min(limit, Date.parse(next.from) - 1000);
    return Date.parse(from) <= limit ? [lastIssue + days * DAY_MS] : [];
  });
  return new Date(Math.max(limit, ...expiries)).toISOString().replace('.000Z', 'Z');
}

export function isBundled(constraints: Root['constraints']): boolean {
  return constraints.every((each) => each.kind === 'distrust-after' && each.bundledUntil !== undefined);
}

/** Mozilla's roots, with a last day in the bundle on each dated one that is to stay. One that has left stays out. */
export function withBundleDays(previous: readonly Root[], next: readonly Root[], now: Date): Root[] {
  const left = new Set(previous.filter(({ constraints }) => !isBundled(constraints)).map(({ sha256 }) => sha256));
  return next.map((root) => {
    const [only, another] = root.constraints;
    if (only?.kind !== 'distrust-after' || another !== undefined || left.has(root.sha256)) return root;
    const bundledUntil = lastExpiry(only.date);
    return Date.parse(bundledUntil) < now.getTime() ? root : { ...root, constraints: [{ ...only, bundledUntil }] };
  });
}
