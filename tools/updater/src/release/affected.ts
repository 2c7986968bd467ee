import { type Change, isSameTrust } from '../roots/changes.js';
import type { Constraints } from '../roots/constraints.js';
import type { Interval } from './advisory.js';

const FIRST_VERSION = '1.0.0';

export interface RootsRelease {
  readonly version: string;
  readonly changes: readonly Change[];
}

/** A version that never had a root loses nothing when that root's constraints change. */
function isAffected(held: Constraints | null, { before, after }: Change): boolean {
  return held === null ? before === null : !isSameTrust(held, after);
}

/**
 * The versions that `release` puts right: those that have a root which it removes, lack one which it adds, or hold
 * one under other constraints. `history` is the earlier releases that changed the roots, oldest first.
 */
export function affectedVersions(history: readonly RootsRelease[], release: RootsRelease): Interval[] {
  const releases = [...history, release];
  const intervals: Interval[] = [];
  for (const [index, { version: fixed }] of releases.entries()) {
    // Up to this release, a root stood as the next change to it found it.
    const later = releases.slice(index).flatMap(({ changes }) => changes);
    const held = ({ sha256 }: Change) => later.find((change) => change.sha256 === sha256)?.before ?? null;
    if (!release.changes.some((change) => isAffected(held(change), change))) continue;

    const start = releases[index - 1]?.version ?? FIRST_VERSION;
    const adjoining = intervals.at(-1)?.fixed === start ? intervals.pop() : undefined;
    intervals.push({ introduced: adjoining?.introduced ?? start, fixed });
  }
  return intervals;
}
