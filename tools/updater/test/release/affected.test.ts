import { expect, test } from '@jest/globals';
import { fuzz } from '@x/test-pki/fuzz';
import fc from 'fast-check';
import { affectedVersions } from '../../src/release/affected.js';
import { ROOTS } from '../../src/roots/list.js';

const DATED = [{ kind: 'distrust-after', date: '2030-01-01T00:00:00Z' }];
const FREE = [];

/** For each version, how it holds each of three roots. */
const timelines = fc.array(fc.array(fc.constantFrom(null, FREE, DATED), { minLength: 3, maxLength: 3 }), {
  minLength: 2,
  maxLength: 7,
});

test('a range holds the versions that have a changed root wrongly, and no others', () =>
  fuzz(timelines, (timeline) => {
    const releases = timeline.slice(1).map((roots, index) => ({
      version: `1.${index + 1}.0`,
      changes: roots
        .map((after, root) => ({ label: '', sha256: String(root), before: timeline[index][root], after }))
        .filter(({ before, after }) => before !== after),
    }));
    const release = releases.pop();
    const intervals = affectedVersions(
      ROOTS,
      releases.filter(({ changes }) => changes.length > 0),
      release,
    );

    for (const [minor, roots] of timeline.entries()) {
      const isWrong = release.changes.some(({ sha256, before, after }) => {
        const held = roots[sha256];
        if (before === null) return held !== after;
        return after === null ? held !== null : held !== null && held !== after;
      });
      const version = `1.${minor}.0`;
      expect(intervals.some(({ introduced, fixed }) => introduced <= version && version < fixed)).toBe(isWrong);
    }
    for (const [index, { fixed }] of intervals.entries()) expect(fixed).not.toBe(intervals[index + 1]?.introduced);
  }));
