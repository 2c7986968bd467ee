import { describe, expect, test } from '@jest/globals';
import { lastExpiry } from '../../src/roots/bundle.js';
import { kindOf } from '../../src/roots/changes.js';
import { SNAPSHOT_PATH } from '../../src/roots/snapshot.js';
import { contents, entry, failure, makeRepository, read, readAdvisory, updater, updateTo } from '../fixtures.js';

const DATE = '2024-11-30T23:59:59Z';
const LAST_DAY = '2026-01-02T23:59:59Z';
const [a, b, c] = [entry('A'), entry('B'), entry('C')];
const dated = (each, distrustAfter = DATE) => ({ ...each, distrustAfter });
const on = (time, options = {}) => ({ now: new Date(time), ...options });
const rootsOf = (repository) => JSON.parse(read(repository, SNAPSHOT_PATH)).roots;
const daysOf = (repository) => rootsOf(repository).flatMap(({ bundledUntil }) => bundledUntil ?? []);

test.each([
  ['398 days', DATE, LAST_DAY],
  ['398 days from the eve of the limit of 200', '2026-04-15T23:59:59Z', '2027-04-16T23:59:59Z'],
  ['200 days', '2026-12-31T23:59:59Z', '2027-07-19T23:59:59Z'],
  ['200 days from the eve of the limit of 100', '2027-03-15T00:00:00Z', '2027-09-30T23:59:59Z'],
  ['100 days', '2028-01-01T00:00:00Z', '2028-04-10T00:00:00Z'],
  ['47 days', '2030-01-01T00:00:00Z', '2030-02-17T00:00:00Z'],
  ['825 days', '2020-01-01T00:00:00Z', '2022-04-05T00:00:00Z'],
])('the last leaf lives for %s', (_, date, expiry) => {
  expect(lastExpiry(date)).toBe(expiry);
});

describe('a root that is given a date', () => {
  test('stays to the last second of its last day, and then leaves with an advisory', async () => {
    const repository = makeRepository([a]);
    await updateTo(repository, [dated(a)], on('2024-08-01'));
    expect(rootsOf(repository)[0]).toMatchObject({ bundledUntil: LAST_DAY });
    expect(rootsOf(repository)[0].constraints).toEqual([{ kind: 'distrust-after', date: DATE }]);
    await updater(repository, ['version']);
    expect((await updateTo(repository, [dated(a)], on(LAST_DAY))).edits).toEqual([]);

    await updateTo(repository, [dated(a)], on('2026-01-03T00:00:00Z'));
    expect(daysOf(repository)).toEqual([]);
    expect(readAdvisory(repository, '1.2.0')).toMatchObject({
      summary: expect.stringContaining('stopped accepting certificates under "A"'),
      affected: [{ ranges: [{ events: [{ introduced: '1.0.0' }, { fixed: '1.2.0' }] }] }],
      database_specific: { severity: 'moderate' },
    });
    for (const text of [
      read(repository, 'packages/fallback/CHANGELOG.md'),
      readAdvisory(repository, '1.2.0').details,
    ]) {
      for (const part of [DATE, LAST_DAY, '`@x/verify/register` enforces']) expect(text).toContain(part);
    }
  });

  test('leaves at once if that day has passed', async () => {
    const repository = makeRepository([a]);
    expect((await updateTo(repository, [dated(a)], on('2026-02-01'))).changes.map(kindOf)).toEqual(['constrained']);
    expect(daysOf(repository)).toEqual([]);
  });

  test('has its day moved with its date', async () => {
    const repository = makeRepository([a]);
    await updateTo(repository, [dated(a)], on('2024-08-01'));
    await updateTo(repository, [dated(a, '2024-12-01T23:59:59Z')], on('2024-08-02'));
    expect(daysOf(repository)).toEqual(['2026-01-03T23:59:59Z']);
  });

  test('does not come back once it has left, whatever the clock or the date', async () => {
    const repository = makeRepository([dated(a)]);
    expect((await updateTo(repository, [dated(a)], on('2024-08-01'))).edits).toEqual([]);
    await updateTo(repository, [dated(a, '2025-06-01T00:00:00Z'), b], on('2024-08-01'));
    expect(daysOf(repository)).toEqual([]);
  });

  test('leaves at once if it has another constraint too', async () => {
    const limited = entry('TUBITAK', { subject: 'TUBITAK Kamu SM SSL Kok Sertifikasi - Surum 1' });
    const repository = makeRepository();
    await updateTo(repository, [dated(limited)], on('2024-08-01'));
    expect(rootsOf(repository).at(-1).constraints).toHaveLength(2);
    expect(daysOf(repository)).toEqual([]);
  });
});

describe('the guard against mass removal', () => {
  const three = [a, b, c].map((each) => dated(each));
  const refusal = failure('ERR_MASS_REMOVAL', /3 of 21 roots/);

  test('lets roots be dated, and stops when they would leave', async () => {
    const repository = makeRepository([a, b, c]);
    await updateTo(repository, three, on('2024-08-01'));
    const before = contents(repository);
    await expect(updateTo(repository, three, on('2026-02-01'))).rejects.toMatchObject(refusal);
    expect(contents(repository)).toEqual(before);
  });

  test('counts together those that are removed and those whose date is long past', async () => {
    await expect(updateTo(makeRepository([a, b, c]), three.slice(1), on('2026-02-01'))).rejects.toMatchObject(refusal);
  });

  test('does not count again those that have left', async () => {
    expect((await updateTo(makeRepository(three), [])).changes).toHaveLength(3);
  });
});
