import type { Change, List } from '../list.js';
import type { Interval } from './advisory.js';

const FIRST_VERSION = '1.0.0';

export interface VersionChanges<C extends Change> {
  readonly version: string;
  readonly changes: readonly C[];
}

/**
 * The versions that `release` puts right: those that have an entry which it removes, lack one which it adds, or hold
 * one on other terms. `history` is the earlier releases that changed the list, oldest first.
 */
export function affectedVersions<C extends Change>(
  { keyOf, isSame }: List<C>,
  history: readonly VersionChanges<C>[],
  release: VersionChanges<C>,
): Interval[] {
  const releases = [...history, release];
  const intervals: Interval[] = [];
  for (const [index, { version: fixed }] of releases.entries()) {
    // Up to this release, an entry stood as the next change to it found it.
    const later = releases.slice(index).flatMap(({ changes }) => changes);
    const standing = new Map(later.toReversed().map((change) => [keyOf(change), change.before]));
    const isWrong = (change: C): boolean => {
      const held = standing.get(keyOf(change)) ?? null;
      // A version that never had an entry loses nothing when that entry's terms change.
      return held === null ? change.before === null : !isSame(held, change.after);
    };
    if (!release.changes.some(isWrong)) continue;

    const start = releases[index - 1]?.version ?? FIRST_VERSION;
    const adjoining = intervals.at(-1)?.fixed === start ? intervals.pop() : undefined;
    intervals.push({ introduced: adjoining?.introduced ?? start, fixed });
  }
  return intervals;
}
