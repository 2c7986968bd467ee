import { chmodSync, readFileSync, statSync } from 'node:fs';
import { describe, expect, test } from '@jest/globals';
import { planAdoption } from '../../src/adopt/adopt.js';
import { renamer } from '../../src/adopt/rename.js';
import { applyEdits } from '../../src/files.js';
import { contents, failure, read, temporaryFolder, write } from '../fixtures.js';

const [OLD, NEW] = [
  { scope: '@o.ld', repo: 'some/where' },
  { scope: '@new', repo: 'Acme/roots.js' },
];

describe('renaming', () => {
  const rename = renamer(OLD, NEW, ['fallback', 'verify']);

  test.each([
    "import '@o.ld/fallback/register'",
    '/^@o.ld\\/(?:nss|ct)/ and /^(?:@o.ld|packages)/',
    '/@o.ld%2ffallback, /@o.ld%2Fverify and /%40o.ld%2Fnss',
    "join('node_modules', '@o.ld'), node_modules/@o.ld and .pnpm/@o.ld+verify",
    "'first\\n@o.ld/verify' and '\\b@o.ld\\\\/verify'",
    '@o.ld:registry, npm:@o.ld/ct@1 and the scope @o.ld.',
  ])('finds the scope in %s', (text) => {
    expect(rename(text)).toBe(text.replaceAll('o.ld', 'new'));
  });

  test.each([
    'ann@o.ld, ann@o.ld.example, ann%40o.ld and https://ann@o.ld/path',
    '@o.lder/verify, @o.ld-other/verify and @oxld/verify',
    'some/where, github>some/whereabouts and github.com/some/where.else',
  ])('leaves %s', (text) => {
    expect(rename(text)).toBe(text);
  });

  test('finds the repository in a preset and in addresses', () => {
    const text = '"github>some/where", github:some/where and https://github.com/some/where.git';
    expect(rename(text)).toBe(text.replaceAll(OLD.repo, NEW.repo));
  });
});

describe('adoption', () => {
  function project() {
    const folder = temporaryFolder();
    write(folder, 'package.json', { name: 'all' });
    write(folder, 'packages/fallback/package.json', { name: '@o.ld/fallback', version: '1.0.0' });
    write(folder, 'tools/bot/package.json', { name: '@o.ld/bot', version: '0.0.0', private: true });
    write(folder, '.github/renovate.json', { extends: ['config:recommended', 'github>some/where'] });
    write(folder, 'pnpm-lock.yaml', "importers:\n      '@o.ld/fallback':\npackages:\n  '@types/node@22':\n");
    return folder;
  }
  const adopt = async (folder, to) => applyEdits(folder, (await planAdoption(folder, to)).edits);

  test('gives each manifest its repository, and each published package a changeset', async () => {
    const folder = project();
    await adopt(folder, NEW);
    const repository = { type: 'git', url: 'git+https://github.com/Acme/roots.js.git' };
    expect(
      ['.', 'packages/fallback', 'tools/bot'].map(
        (each) => JSON.parse(read(folder, `${each}/package.json`)).repository,
      ),
    ).toEqual([
      repository,
      { ...repository, directory: 'packages/fallback' },
      { ...repository, directory: 'tools/bot' },
    ]);
    expect(read(folder, '.changeset/trusted-publishing.md')).toMatch(/^---\n"@new\/fallback": patch\n---/);
    expect(JSON.stringify(contents(folder))).not.toMatch(/o\.ld|some\/where/);
  });

  test('keeps modes, line endings and binary files, and leaves what is installed', async () => {
    const folder = project();
    const script = write(folder, '.ci/run', '\ufeff@o.ld/fallback\r\n');
    chmodSync(script, 0o755);
    const untouched = {
      'a.der': Buffer.from('\xff@o.ld/fallback', 'latin1'),
      'node_modules/a.js': Buffer.from('@o.ld/fallback'),
    };
    for (const [path, bytes] of Object.entries(untouched)) write(folder, path, bytes);
    await adopt(folder, NEW);
    expect([readFileSync(script, 'utf8'), statSync(script).mode & 0o100]).toEqual(['\ufeff@new/fallback\r\n', 0o100]);
    for (const [path, bytes] of Object.entries(untouched)) expect(readFileSync(`${folder}/${path}`)).toEqual(bytes);
  });

  test('can be done again, with the same names or others', async () => {
    const [often, once] = [project(), project()];
    for (const names of [{ scope: '@typo', repo: 'a/b' }, NEW, NEW]) await adopt(often, names);
    await adopt(once, NEW);
    expect(contents(often)).toEqual(contents(once));
  });

  test("refuses a dependency's scope", async () => {
    await expect(adopt(project(), { ...NEW, scope: '@types' })).rejects.toMatchObject(
      failure('ERR_USAGE', /dependencies/),
    );
  });
});
