import { readdirSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { afterAll, expect, test } from '@jest/globals';
import { lockFolder } from '../../src/storage/folder-lock.js';
import { cleanUp, folderWith } from '../support/command.js';

afterAll(cleanUp);

const IN_USE = { code: 'ERR_DATA_IN_USE' };

test.each([
  ['short', 'data'],
  ["too long for a socket's", 'long name é '.repeat(15)],
])('a folder whose path is %s has one holder, until it is released', async (_, name) => {
  const folder = join(folderWith(), name);
  const release = await lockFolder(folder);
  await expect(lockFolder(folder)).rejects.toMatchObject(IN_USE);
  await expect(lockFolder(folder)).rejects.toMatchObject(IN_USE);
  await release();
  await (await lockFolder(folder))();
  expect(readdirSync(join(folder, 'lock'))).toEqual([]);
});

test('another path to the same folder does not get in', async () => {
  const [folder, link] = [folderWith(), join(folderWith(), 'link')];
  symlinkSync(folder, link);
  const release = await lockFolder(folder);
  await expect(lockFolder(link)).rejects.toMatchObject(IN_USE);
  await release();
});

test('of many that ask at once, never more than one gets in', async () => {
  const folder = folderWith();
  for (let round = 0; round < 20; round++) {
    const outcomes = await Promise.allSettled(Array.from({ length: 2 + (round % 5) }, () => lockFolder(folder)));
    const holders = outcomes.filter(({ reason }) => reason?.code !== IN_USE.code);
    expect(holders.length).toBeLessThanOrEqual(1);
    await Promise.all(holders.map(({ value: release }) => release()));
  }
});
