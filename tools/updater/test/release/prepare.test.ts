import { cpSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from '@jest/globals';
import { repositoryRoot } from '@x/test-pki';
import { readAdvisories } from '../../src/release/advisory.js';
import { run } from '../../src/run.js';
import {
  cleanEnvironment,
  contents,
  editAdvisory,
  entry,
  failure,
  makeRepository,
  read,
  readAdvisory,
  updater,
  updateTo,
  write,
} from '../fixtures.js';

const [a, b, c] = [entry('Root A'), entry('Root B'), entry('Root C')];
const eventsOf = (repository, version) => readAdvisory(repository, version).affected[0].ranges[0].events;
const versionOf = (repository, name) => JSON.parse(read(repository, `packages/${name}/package.json`)).version;
const releaseFiles = (repository) => Object.keys(contents(repository)).filter((path) => path.includes('roots-'));
const setVersion = (repository, version) =>
  write(repository, 'packages/fallback/package.json', { name: '@x/fallback', version });

describe('a release', () => {
  test('is a minor one of the bundle alone, whose changelog names each root and which passes the linter', async () => {
    const awkward = entry('$& $` $\' "Ç" `x`\n---\n<b>');
    const repository = makeRepository([a, b]);
    await updateTo(repository, [{ ...b, distrustAfter: '2026-04-15T23:59:59Z' }, awkward]);
    await updater(repository, ['version']);

    expect(
      ['fallback', 'onecrl', 'nss', 'verify', 'keystore', 'ct'].map((name) => versionOf(repository, name)).join(' '),
    ).toBe('1.1.0 1.0.0 1.0.0 1.0.0 1.0.0 1.0.0');
    const changelog = read(repository, 'packages/fallback/CHANGELOG.md');
    for (const { root } of [a, b, awkward]) expect(changelog).toContain(root.sha256);
    expect(changelog).toContain('``$& $` $\' "Ç" `x`\\u{a}---\\u{a}<b>``');
    expect(readAdvisory(repository, '1.1.0')).toMatchObject({
      id: 'x_roots-1.1.0',
      affected: [{ package: { ecosystem: 'npm', name: '@x/fallback' } }],
      database_specific: { severity: 'moderate', cwe_ids: ['CWE-345'] },
    });

    cpSync(join(repositoryRoot, 'biome.json'), join(repository, 'biome.json'));
    const biome = join(repositoryRoot, 'node_modules/.bin/biome');
    const args = ['check', '--error-on-warnings', '--vcs-enabled=false'];
    await expect(run(biome, args, { cwd: repository, env: cleanEnvironment() })).resolves.toBeDefined();
  });

  test('does not advise against versions from before a root was added', async () => {
    const repository = makeRepository([a]);
    await updateTo(repository, [a, b]);
    await updater(repository, ['version']);
    setVersion(repository, '1.1.3');
    await updateTo(repository, [a]);
    expect(eventsOf(repository, '1.1.0')).toEqual([{ introduced: '1.0.0' }, { fixed: '1.1.0' }]);
    expect(eventsOf(repository, '1.2.0')).toEqual([{ introduced: '1.1.0' }, { fixed: '1.2.0' }]);
  });

  test('follows a major changeset that is waiting', async () => {
    const repository = makeRepository();
    write(repository, '.changeset/big.md', '---\n"@x/fallback": major\n---\n\nBreak something.\n');
    await updateTo(repository, [a]);
    expect(eventsOf(repository, '2.0.0')).toEqual([{ introduced: '1.0.0' }, { fixed: '2.0.0' }]);
  });

  test('moves its advisory on when another release has taken its version', async () => {
    const repository = makeRepository();
    await updateTo(repository, [a]);
    setVersion(repository, '1.1.0');
    await updater(repository, ['version']);
    expect(versionOf(repository, 'fallback')).toBe('1.2.0');
    expect(releaseFiles(repository)).toEqual(['advisories/x_roots-1.2.0.json']);
    expect(eventsOf(repository, '1.2.0')).toEqual([{ introduced: '1.0.0' }, { fixed: '1.2.0' }]);
    expect(read(repository, 'packages/fallback/CHANGELOG.md')).toContain(a.root.sha256);
  });
});

describe('two updates before one release', () => {
  test('write what one update would have', async () => {
    const [twice, once] = [makeRepository([a]), makeRepository([a])];
    const now = new Date();
    await updateTo(twice, [b, c], { now });
    await updateTo(twice, [c], { nssVersion: '3.102', now });
    await updateTo(once, [c], { nssVersion: '3.102', now });
    expect(contents(twice)).toEqual(contents(once));
  });

  test('leave nothing to release if the second undoes the first', async () => {
    const repository = makeRepository([a]);
    await updateTo(repository, []);
    await updateTo(repository, [a]);
    expect(releaseFiles(repository)).toEqual([]);
  });

  test("keep a maintainer's words, links and severity", async () => {
    const repository = makeRepository([a]);
    await updateTo(repository, []);
    const references = [{ type: 'ARTICLE', url: 'https://example.com/why' }];
    editAdvisory(repository, '1.1.0', (advisory) => {
      Object.assign(advisory, { references, details: `${advisory.details}\n\nIts key was stolen.` });
      advisory.database_specific.severity = 'HIGH';
    });
    const changeset = '.changeset/roots-1.1.0.md';
    write(repository, changeset, `\ufeff${read(repository, changeset)}\nSee the news.\n`.replaceAll('\n', '\r\n'));

    await updateTo(repository, [b], { nssVersion: '3.102' });
    expect(readAdvisory(repository, '1.1.0')).toMatchObject({
      references,
      details: expect.stringMatching(/^Its key was stolen.\n\nMozilla's roots as of NSS 3.102: 1 removed, 1 added/),
      database_specific: { severity: 'high' },
    });
    expect(read(repository, changeset)).toMatch(/^---\n.*\n---\n\nSee the news.\n\nMozilla's roots as of NSS 3.102/);
  });

  test("keep a maintainer's block of code whole, and replace the bot's own", async () => {
    const repository = makeRepository([a, b]);
    await updateTo(repository, [a]);
    const code = '```sh\nopenssl x509 -in root.pem\n```';
    editAdvisory(repository, '1.1.0', (each) => Object.assign(each, { details: `${code}\n\n${each.details}` }));
    setVersion(repository, '1.0.1');
    await updateTo(repository, []);
    const { details } = readAdvisory(repository, '1.1.0');
    expect(details.match(/^```sh.*?^```$/gms)).toEqual([code, expect.stringContaining(a.root.sha256)]);
  });

  test('do not let a withdrawal or a low severity hide a graver change', async () => {
    const repository = makeRepository([a, b]);
    await updateTo(repository, [b]);
    editAdvisory(repository, '1.1.0', (advisory) => {
      advisory.withdrawn = advisory.modified;
      advisory.database_specific.severity = 'low';
    });
    await updateTo(repository, [{ ...b, serverAuth: 'distrusted' }]);
    expect(readAdvisory(repository, '1.1.0').database_specific.severity).toBe('high');
    expect(readAdvisory(repository, '1.1.0')).not.toHaveProperty('withdrawn');
  });
});

describe('an advisory that was edited wrongly', () => {
  test.each([
    ['an unknown key', (each) => Object.assign(each, { withdrwan: true }), /withdrwan/],
    ['an unknown severity', (each) => Object.assign(each.database_specific, { severity: 'grave' }), /severity/],
    ['a summary that is too long', (each) => Object.assign(each, { summary: 'x'.repeat(1025) }), /summary/],
    ['a range with no end', (each) => each.affected[0].ranges[0].events.pop(), /pairs/],
    [
      'a range that runs backwards',
      (each) => each.affected[0].ranges[0].events.fill({ introduced: '2.0.0' }, 0, 1),
      /rising/,
    ],
    ['half a version', (each) => each.affected[0].ranges[0].events.fill({ fixed: '1.1' }, 1), /events\[1\]/],
    ['another id', (each) => Object.assign(each, { id: 'x_other' }), /named for its id/],
  ])('is refused for %s', async (_, edit, message) => {
    const repository = makeRepository();
    await updateTo(repository, [a]);
    editAdvisory(repository, '1.1.0', edit);
    await expect(readAdvisories(repository)).rejects.toMatchObject(failure('ERR_BAD_FILE', message));
  });

  test('would fail CI: those in this repository are read here', async () => {
    const files = Object.keys(contents(join(repositoryRoot, 'advisories'))).filter((name) => name.endsWith('.json'));
    expect(await readAdvisories(repositoryRoot)).toHaveLength(files.length);
  });
});
