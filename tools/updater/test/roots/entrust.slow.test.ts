import { readFileSync } from 'node:fs';
import { pathToFileURL } from 'node:url';
import { expect, test } from '@jest/globals';
import { parse } from '@x/nss';
import { hasShared, sharedPath } from '@x/test-pki';
import { kindOf } from '../../src/roots/changes.js';
import { formatSnapshot, SNAPSHOT_PATH } from '../../src/roots/snapshot.js';
import { makeRepository, read, readAdvisory, updater, updateTo, write } from '../fixtures.js';

/** Entrust's date, 2024-11-30, and 398 days. */
const LAST_DAY = '2026-01-02T23:59:59Z';

(hasShared('certdata', "Entrust's story") ? test : test.skip)("Entrust's story, from the real lists", async () => {
  const file = (version, name = 'certdata.txt') => sharedPath('certdata', version, name);
  const entrustIn = (version) =>
    Object.entries(JSON.parse(readFileSync(file(version, 'expected.json')))).flatMap(([hash, date]) =>
      date?.startsWith('2024-11-30') ? [hash] : [],
    );
  const repository = makeRepository();
  const source = { nssVersion: '3.104', origin: 'A test' };
  write(repository, SNAPSHOT_PATH, formatSnapshot({ source, roots: parse(readFileSync(file('2.70'))) }));
  const staying = () =>
    JSON.parse(read(repository, SNAPSHOT_PATH)).roots.flatMap(({ sha256, bundledUntil }) =>
      bundledUntil === LAST_DAY ? [sha256] : [],
    );
  const play = async (version, nssVersion, day) => {
    const { changes } = await updateTo(repository, [], {
      from: pathToFileURL(file(version)),
      nssVersion,
      now: new Date(day),
    });
    if (changes.length > 0) await updater(repository, ['version']);
    return changes;
  };

  await play('2.72', '3.107', '2024-11-27');
  expect(staying().sort()).toEqual(entrustIn('2.72').sort());
  expect(staying()).toHaveLength(8);
  expect(await play('2.72', '3.107', '2024-12-01')).toEqual([]);

  await play('2.82', '3.118', '2025-11-01');
  const remaining = entrustIn('2.82').sort();
  expect(staying().sort()).toEqual(remaining);
  expect(await play('2.82', '3.118', '2026-01-02')).toEqual([]);

  const lapsed = (await play('2.82', '3.118', '2026-01-03')).filter((change) => kindOf(change) === 'lapsed');
  expect(lapsed.map(({ sha256 }) => sha256).sort()).toEqual(remaining);
  expect(staying()).toEqual([]);
  expect(readAdvisory(repository, '1.3.0').summary).toMatch(/stopped accepting .*"Entrust/);
});
