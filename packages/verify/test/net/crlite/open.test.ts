import { execFileSync } from 'node:child_process';
import { mkdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { jest } from '@jest/globals';
import { daysFromNow, repositoryRoot } from '@x/test-pki';
import { createManifest } from '@x/test-pki/crlite';
import { damaged, fuzz } from '@x/test-pki/fuzz';
import { CRLite, openCRLite } from '@x/verify/revocation';
import { defaultCRLite } from '../../../src/net/crlite/open.js';
import { readCache } from '../../../src/net/crlite/read.js';
import { errorOf, outcome } from '../../outcome.js';
import { answers, newFolder, revoking, saveCache } from './support.js';

const DAY = 86_400_000;
const full = { 'a.filter': revoking(0) };
const both = { ...full, 'b.filter.delta': revoking(1) };

let warnings;
let clock;
const wait = (milliseconds) => clock.mockReturnValue(Date.now() + milliseconds);
beforeEach(() => {
  warnings = [];
  clock = jest.spyOn(Date, 'now');
  jest.spyOn(process, 'emitWarning').mockImplementation((message, { code }) => warnings.push(`${code} ${message}`));
});
afterEach(() => jest.restoreAllMocks());

test('reads what the manifest lists, and nothing else', () => {
  const dir = saveCache(both, daysFromNow(-9.9));
  expect(openCRLite({ dir })).toBeInstanceOf(CRLite);
  expect(answers(openCRLite({ dir }))).toBe('rrg');
  expect(answers(openCRLite({ dir: saveCache(full, undefined, dir) }))).toBe('rgg');
  expect(warnings).toEqual([]);
});

test.each([
  ['the older name of its list', (text) => text.replace('"files"', '"filters"')],
  [
    'a byte order mark and CRLF',
    (text) => `\ufeff${JSON.stringify(JSON.parse(text), null, 2).replaceAll('\n', '\r\n')}`,
  ],
  ['the encoding UTF-16', (text) => Buffer.from(`\ufeff${text}`, 'utf16le')],
  ['hashes in capitals', (text) => text.replace(/[0-9a-f]{64}/g, (hash) => hash.toUpperCase())],
])('reads a manifest with %s', (_, change) => {
  const dir = saveCache(both);
  writeFileSync(join(dir, 'manifest.json'), change(createManifest(both)));
  expect(answers(openCRLite({ dir }))).toBe('rrg');
});

test('opens the cache that version 1.1 wrote', () => {
  const fixture = join(repositoryRoot, 'packages/verify/test/fixtures/crlite-1.1');
  const read = (name) => readFileSync(join(fixture, name));
  clock.mockReturnValue(Date.parse('2026-12-02T00:00:00Z'));
  const crlite = openCRLite({ dir: join(fixture, 'revocation') });
  const statuses = ['revoked', 'revoked-in-delta', 'good'].map((name) =>
    crlite.status(read(`${name}.crt`), read('ca.crt')),
  );
  expect(statuses).toEqual(['revoked', 'revoked', 'good']);
});

test('gives nothing, and says nothing, where there is no cache', () => {
  expect([openCRLite({ dir: newFolder() }), warnings]).toEqual([undefined, []]);
});

test.each([
  [-10.1, 'more than 10 days ago'],
  [2, 'still to come'],
])('gives nothing for a cache dated %d days from now, and says so once', (days, words) => {
  const dir = saveCache(both, daysFromNow(days));
  expect([openCRLite({ dir }), openCRLite({ dir })]).toEqual([undefined, undefined]);
  expect(warnings).toEqual([expect.stringMatching(`^X_VERIFY_CRLITE_STALE .*${dir}.*${words}.*x-verify update`)]);
});

test.each([
  ['a missing delta', 'b.filter.delta', () => {}, 'is missing'],
  ['an altered delta', 'b.filter.delta', (path) => writeFileSync(path, revoking()), 'is not the file'],
  ['a longer delta', 'b.filter.delta', (path) => writeFileSync(path, Buffer.alloc(9999)), 'is larger'],
  ['a pipe for a delta', 'b.filter.delta', (path) => execFileSync('mkfifo', [path]), 'not a file'],
  ['half a manifest', 'manifest.json', (path) => writeFileSync(path, '{"generated_at":'), 'not JSON'],
  ['an empty list', 'manifest.json', (path) => writeFileSync(path, createManifest({})), 'no files'],
  [
    'a name outside',
    'manifest.json',
    (path) => writeFileSync(path, createManifest({ '../revocation/a.filter': full['a.filter'] })),
    'plain',
  ],
  [
    'a later layout',
    'a.filter',
    (path) => saveCache({ 'a.filter': Buffer.of(5, 0) }, undefined, join(path, '..')),
    'known layouts',
  ],
])('refuses a cache with %s', (_, name, spoil, words) => {
  const dir = saveCache(both);
  rmSync(join(dir, name));
  spoil(join(dir, name));
  expect(errorOf(() => openCRLite({ dir }))).toMatchObject({
    code: 'ERR_MALFORMED_CRLITE',
    message: expect.stringMatching(`${dir}.*${words}`),
  });
});

test('fuzz: a damaged manifest is refused, or lists only whole files', () => {
  const dir = saveCache(both);
  const date = new Date('2027-01-01');
  return fuzz(damaged([Buffer.from(createManifest(both, date))]), (bytes) => {
    writeFileSync(join(dir, 'manifest.json'), bytes);
    // The fuzzer needs the real clock back, to know when to stop.
    jest.spyOn(Date, 'now').mockReturnValue(date.getTime());
    const { state, crlite } = readCache(dir);
    jest.restoreAllMocks();
    expect(['current rrg', 'stale undefined', 'damaged undefined']).toContain(`${state} ${answers(crlite)}`);
  });
});

test.each([['/var/cache'], [null], [{ dir: '' }], [{ dir: 7 }]])('refuses the options %j', (options) => {
  expect(outcome(() => openCRLite(options))).toBe('ERR_INVALID_ARGUMENT');
});

describe('in a process that runs on', () => {
  test('it follows the cache, stops when that goes stale, and starts again', () => {
    const dir = saveCache(full);
    const crlite = openCRLite({ dir });
    saveCache(both, undefined, dir);
    wait(100);
    expect(answers(crlite)).toBe('rrg');
    for (const days of [10.1, 1]) {
      wait(days * DAY);
      expect(answers(crlite)).toBe('nnn');
    }
    expect(warnings).toEqual([expect.stringMatching('^X_VERIFY_CRLITE_STALE')]);
    saveCache(full, daysFromNow(0), dir);
    wait(100);
    expect(answers(crlite)).toBe('rgg');
  });

  test('it keeps its filters while the cache is damaged or gone, and sees files that come after their manifest', () => {
    const dir = saveCache(full);
    const crlite = openCRLite({ dir });
    writeFileSync(join(dir, 'manifest.json'), createManifest(both));
    for (const milliseconds of [100, 6000]) {
      wait(milliseconds);
      expect(answers(crlite)).toBe('rgg');
    }
    writeFileSync(join(dir, 'b.filter.delta'), both['b.filter.delta']);
    wait(6000);
    expect(answers(crlite)).toBe('rrg');
    rmSync(dir, { recursive: true });
    wait(100);
    expect(answers(crlite)).toBe('rrg');
    expect(warnings).toEqual([expect.stringMatching('^X_VERIFY_CRLITE_DAMAGED .*b.filter.delta')]);
    wait(11 * DAY);
    expect([answers(crlite), warnings[1]]).toEqual(['nnn', expect.stringMatching('^X_VERIFY_CRLITE_STALE')]);
  });
});

(process.platform === 'linux' ? describe : describe.skip)('without a folder', () => {
  let home;
  const save = (program, files, days = 0) => saveCache(files, daysFromNow(days), join(home, program, 'revocation'));
  beforeEach(() => {
    home = newFolder();
    jest.replaceProperty(process, 'env', { XDG_CACHE_HOME: home, XDG_CONFIG_HOME: join(home, 'config') });
  });

  test("it takes the newest whole cache, of ours and upki's", () => {
    save('upki', full, 0.2);
    expect(answers(openCRLite())).toBe('rgg');
    save('x-verify', both, 0.1);
    expect(answers(openCRLite())).toBe('rgg');
    const own = save('x-verify', both, 0.3);
    expect(answers(openCRLite())).toBe('rrg');
    rmSync(join(own, 'a.filter'));
    expect(answers(openCRLite())).toBe('rgg');
  });

  test.each([
    ['older', -1, 'a.filter', ['X_VERIFY_CRLITE_DAMAGED']],
    ['older', -1, 'manifest.json', []],
    ['stale', -30, 'manifest.json', []],
  ])("an open one does not go back to upki's %s cache, of day %d, when ours loses %s", (_, days, name, codes) => {
    save('upki', full, days);
    const own = save('x-verify', both);
    const crlite = openCRLite();
    writeFileSync(join(own, 'manifest.json'), createManifest(both, daysFromNow(0.1)));
    rmSync(join(own, name));
    wait(100);
    expect([answers(crlite), warnings.map((each) => each.split(' ')[0])]).toEqual(['rrg', codes]);
    save('upki', { 'a.filter': revoking(0, 1, 2) }, 0.2);
    wait(100);
    expect(answers(crlite)).toBe('rrr');
  });

  test.each(['"', "'"])("it finds the folder that upki's configuration names in %s", (mark) => {
    save('else where', both, 0.1);
    mkdirSync(join(home, 'config/upki'), { recursive: true });
    const toml = `# cache-dir = "/old"\r\ncache-dir = ${mark}${home}/else where${mark} # moved\r\n[revocation]\r\n`;
    writeFileSync(join(home, 'config/upki/config.toml'), toml);
    expect(answers(openCRLite())).toBe('rrg');
  });

  test('the default for a whole process notices a cache that comes later', () => {
    const crlite = defaultCRLite();
    expect(answers(crlite)).toBe('nnn');
    save('x-verify', both, 0.1);
    wait(100);
    expect(answers(crlite)).toBe('rrg');
  });
});
