import { spawnSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from '@jest/globals';
import { hasShared, repositoryRoot, sharedPath } from '@x/test-pki';
import {
  certdataFile,
  certdataOf,
  cleanEnvironment,
  contents,
  entry,
  failure,
  makeRepository,
  temporaryFolder,
  updater,
  write,
} from '../fixtures.js';

const [a, b, c] = [entry('Root A'), entry('Root B'), entry('Root C')];
const named = ({ label, root }) => ({ label, sha256: root.sha256 });
const diff = (older, newer, ...flags) =>
  updater('/', ['diff', certdataFile(certdataOf(older)), certdataFile(certdataOf(newer)), ...flags]);

describe('diff', () => {
  test('lists what was added, removed and constrained', async () => {
    const report = await diff([a, b], [{ ...b, distrustAfter: '2030-01-01T00:00:00Z' }, c], '--json');
    expect(JSON.parse(report)).toEqual({
      added: [named(c)],
      removed: [named(a)],
      constrained: [named(b)],
      severity: 'moderate',
    });
    expect(JSON.parse(await diff([a], [a], '--json'))).toEqual({
      added: [],
      removed: [],
      constrained: [],
      severity: null,
    });
  });

  test('keeps a label from acting on a terminal, and whole in JSON', async () => {
    const odd = entry('Ç\x1b[2J\u009b\u202e\nadded');
    expect(await diff([], [odd])).toBe(
      `added       ${odd.root.sha256}  Ç\\u{1b}[2J\\u{9b}\\u{202e}\\u{a}added\nSeverity: low`,
    );
    const json = await diff([], [odd], '--json');
    expect(json).toMatch(/^[\n -~]*$/);
    expect(JSON.parse(json).added).toEqual([named(odd)]);
  });

  test('takes paths from the folder where pnpm was typed', async () => {
    const INIT_CWD = temporaryFolder();
    write(INIT_CWD, 'a #1.txt', certdataOf([]));
    const env = { INIT_CWD, npm_lifecycle_event: 'updater' };
    expect(await updater('/', ['diff', 'a #1.txt', 'a #1.txt'], env)).toBe('No change to the TLS roots.');
  });
});

(hasShared('certdata', 'diff of real lists') ? describe : describe.skip)('diff of real lists', () => {
  test.each([
    ['1.93', '2.60'],
    ['2.60', '2.62'],
    ['2.70', '2.72'],
    ['2.82', '2.84'],
    ['2.84', '2.86'],
  ])('%s to %s', async (...versions) => {
    const [before, after] = versions.map((each) =>
      JSON.parse(readFileSync(sharedPath('certdata', each, 'expected.json'), 'utf8')),
    );
    const files = versions.map((each) => sharedPath('certdata', each, 'certdata.txt'));
    const { added, removed, constrained } = JSON.parse(await updater('/', ['diff', ...files, '--json']));
    const hashes = (roots) => roots.map(({ sha256 }) => sha256).sort();
    const where = (list, holds) => Object.keys(list).filter(holds).sort();
    expect(hashes(added)).toEqual(where(after, (hash) => !(hash in before)));
    expect(hashes(removed)).toEqual(where(before, (hash) => !(hash in after)));
    expect(hashes(constrained)).toEqual(where(after, (hash) => hash in before && before[hash] !== after[hash]));
  });
});

describe('bad usage', () => {
  test.each([
    [[], /Name a command/],
    [['constructor'], /no command "constructor"/],
    [['diff', 'one'], /two certdata files/],
    [['diff', 'a', 'b', '--jsno'], /--jsno/],
    [['update', '--certdata', 'a', '--nss-version', 'latest'], /such as 3.125/],
    [['update', '--certdata', 'a', '--timeout', 'soon'], /seconds/],
    [['update', '--certdata', 'https://'], /not a URL/],
    [['await-release', '--minutes', 'forever'], /up to 300/],
    [['publish-advisories'], /GITHUB_REPOSITORY/],
  ])('%j', async (args, message) => {
    await expect(updater(temporaryFolder(), args)).rejects.toMatchObject(failure('ERR_USAGE', message));
  });
});

describe('as a process', () => {
  const start = (cwd, ...args) => {
    const [tsx, tsconfig, main] = ['node_modules/.bin/tsx', 'tsconfig.json', 'tools/updater/src/main.ts'].map((path) =>
      join(repositoryRoot, path),
    );
    return spawnSync(tsx, ['--tsconfig', tsconfig, main, ...args], { cwd, env: cleanEnvironment(), encoding: 'utf8' });
  };

  test('exits 0 for an update, 1 for a refusal and 2 for bad input, with no stack trace', () => {
    const repository = makeRepository();
    const update = (file, version) => start(repository, 'update', '--certdata', file, '--nss-version', version);
    const file = certdataFile(certdataOf([entry('##[error]Root')]));
    expect(update(file, '3.99')).toMatchObject({
      status: 1,
      stdout: '',
      stderr: expect.stringMatching(/^ERR_OLDER_NSS: .*\n$/),
    });
    expect(update('nothing', '3.101')).toMatchObject({ status: 2, stderr: expect.stringMatching(/no such file.\n$/) });
    const { status, stdout } = update(file, '3.101');
    expect(status).toBe(0);
    expect(stdout).not.toContain('##[');
    expect(contents(repository)['packages/fallback/snapshot.json']).toContain('"##[error]Root"');
  });
});
