import { pathToFileURL } from 'node:url';
import { describe, expect, test } from '@jest/globals';
import { writeCertdata } from '@x/test-pki/certdata';
import { serveFiles } from '@x/test-pki/servers';
import { SNAPSHOT_PATH } from '../src/roots/snapshot.js';
import {
  certdataFile,
  certdataOf,
  contents,
  entry,
  failure,
  makeRepository,
  read,
  STEADY,
  temporaryFolder,
  updater,
  updateTo,
  write,
} from './fixtures.js';

const [a, b, c] = [entry('A'), entry('b'), entry('Ç')];
const from = (content) => ({ from: pathToFileURL(certdataFile(content)) });
const snapshotOf = (repository) => JSON.parse(read(repository, SNAPSHOT_PATH));

describe('update', () => {
  test('writes the roots in order of label, then hash, with their constraints', async () => {
    const repository = makeRepository();
    const twins = [entry('Twin'), entry('Twin')].sort((x, y) => (x.root.sha256 < y.root.sha256 ? 1 : -1));
    await updateTo(repository, [c, b, ...twins, { ...a, distrustAfter: '2026-04-15T23:59:59Z' }], {
      now: new Date('2026-05-01'),
    });
    const { source, roots } = snapshotOf(repository);
    expect(source).toEqual({ nssVersion: '3.101', origin: "A local copy of Mozilla's certdata.txt" });
    expect(roots.slice(-4).map((root) => root.sha256)).toEqual(
      [twins[1], twins[0], b, c].map((each) => each.root.sha256),
    );
    expect(Object.entries(roots[0])).toEqual([
      ['label', 'A'],
      ['sha256', a.root.sha256],
      ['constraints', [{ kind: 'distrust-after', date: '2026-04-15T23:59:59Z' }]],
      ['bundledUntil', '2027-04-16T23:59:59Z'],
      ['pem', a.root.pem.trim().split('\n')],
    ]);
  });

  test('gives the same bytes for the same roots, in any order and however the file was saved', async () => {
    const [first, second] = [makeRepository([a]), makeRepository([a])];
    const now = new Date();
    const saved = Buffer.from(`\ufeff${writeCertdata([c, b, ...STEADY]).replaceAll('\n', '\r\n')}`, 'utf16le');
    await updateTo(first, [b, c], { now });
    await updateTo(second, [], { ...from(saved), now });
    expect(contents(second)).toEqual(contents(first));
  });

  test('changes nothing for a new version, a new label or a new e-mail root', async () => {
    const repository = makeRepository([a]);
    const before = contents(repository);
    const emailRoot = { ...b, serverAuth: 'neutral', emailProtection: 'trusted' };
    expect(await updateTo(repository, [{ ...a, label: 'Renamed' }, emailRoot])).toEqual({ changes: [], edits: [] });
    expect(contents(repository)).toEqual(before);
  });

  test('sees a change though the version stays the same', async () => {
    const { changes } = await updateTo(makeRepository([a]), [], { nssVersion: '3.100' });
    expect(changes).toMatchObject([{ label: 'A', after: null }]);
  });

  test('writes nothing in a dry run', async () => {
    const repository = makeRepository();
    const before = contents(repository);
    const args = ['update', '--dry-run', '--certdata', certdataFile(certdataOf([a])), '--nss-version', '3.101'];
    expect((await updater(repository, args)).match(/^Would write/gm)).toHaveLength(3);
    expect(contents(repository)).toEqual(before);
  });

  test.each([1, 2])('finishes the job after a crash that left %i of its files', async (written) => {
    const [whole, crashed] = [makeRepository([a]), makeRepository([a])];
    const now = new Date();
    const { edits } = await updateTo(whole, [b], { now });
    for (const { path, text } of edits.slice(0, written)) write(crashed, path, text);
    await updateTo(crashed, [b], { now });
    expect(contents(crashed)).toEqual(contents(whole));
  });
});

describe('the version of NSS', () => {
  test('comes from nss.h upstream, and the origin keeps no query', async () => {
    const repository = makeRepository();
    const { files, url } = await serveFiles();
    files['/lib/ckfw/builtins/certdata.txt?token=secret'] = certdataOf([a]);
    files['/lib/nss/nss.h?token=secret'] = '#define NSS_VMAJOR 3\n#define NSS_VERSION "3.125.1" _NSS_CUSTOMIZED\n';
    const certdata = new URL(url('/lib/ckfw/builtins/certdata.txt?token=secret'));
    await updateTo(repository, [], { from: certdata, nssVersion: undefined });
    expect(snapshotOf(repository).source).toEqual({
      nssVersion: '3.125.1',
      origin: url('/lib/ckfw/builtins/certdata.txt'),
    });
  });

  test('comes from nss.h in a source tree on disk, if there is a good one', async () => {
    const [repository, tree] = [makeRepository(), temporaryFolder()];
    const certdata = pathToFileURL(write(tree, 'lib/ckfw/builtins/certdata.txt', certdataOf([a])));
    const attempt = () => updateTo(repository, [], { from: certdata, nssVersion: undefined });
    await expect(attempt()).rejects.toMatchObject(failure('ERR_NO_NSS_VERSION', /there is no .*nss\.h/));
    write(tree, 'lib/nss/nss.h', '<html>Back soon</html>');
    await expect(attempt()).rejects.toMatchObject(failure('ERR_NO_NSS_VERSION', /does not define/));
    write(tree, 'lib/nss/nss.h', '\ufeff#define NSS_VERSION "3.126 Beta"\r\n');
    await attempt();
    expect(snapshotOf(repository).source.nssVersion).toBe('3.126 Beta');
  });
});

describe('a refusal leaves every file as it was', () => {
  const whole = certdataOf([a, b]);
  const unknown = { ...b, trustAttributes: { CKA_NSS_NEW_LIMIT: 'CK_BBOOL CK_TRUE' } };
  const overrides = { allowOlder: true, allowMassRemoval: true };

  test.each([
    ['a maintenance page', '<!doctype html><h1>Back soon</h1>', overrides, failure('ERR_BAD_CERTDATA')],
    ['an empty file', '', overrides, failure('ERR_BAD_CERTDATA')],
    ['a list with no roots', writeCertdata([]), overrides, failure('ERR_BAD_CERTDATA')],
    ['a file cut off in an object', whole.slice(0, -400), overrides, failure('ERR_BAD_CERTDATA', /Line \d+/)],
    ['an older NSS', whole, { nssVersion: '3.99.9' }, failure('ERR_OLDER_NSS', /--allow-older/)],
    ['the beta of the same NSS', whole, { nssVersion: '3.100 Beta' }, failure('ERR_OLDER_NSS')],
    ['no version of NSS', whole, { nssVersion: undefined }, failure('ERR_NO_NSS_VERSION', /--nss-version/)],
    ['a mass removal', writeCertdata(STEADY.slice(1)), {}, failure('ERR_MASS_REMOVAL', /3 of 20.*"Steady 0"/s)],
    [
      'a mass removal among additions',
      writeCertdata([...STEADY.slice(1), b, entry('D'), entry('E')]),
      {},
      failure('ERR_MASS_REMOVAL'),
    ],
    [
      'an unknown constraint',
      certdataOf([a, unknown]),
      overrides,
      failure('ERR_UNKNOWN_CONSTRAINT', /CKA_NSS_NEW_LIMIT/),
    ],
  ])('%s', async (_, content, options, expected) => {
    const repository = makeRepository([a, c]);
    const before = contents(repository);
    await expect(updateTo(repository, [], { ...from(content), ...options })).rejects.toMatchObject(expected);
    expect(contents(repository)).toEqual(before);
  });

  test('a folder for advisories that cannot be made', async () => {
    const repository = makeRepository();
    write(repository, 'advisories', 'in the way');
    const before = contents(repository);
    await expect(updateTo(repository, [a])).rejects.toMatchObject({ code: 'ENOTDIR' });
    expect(contents(repository)).toEqual(before);
  });

  test('but a tenth of the roots may go, and the overrides override', async () => {
    expect((await updateTo(makeRepository([a, c]), [])).changes).toHaveLength(2);
    expect((await updateTo(makeRepository([a, b, c]), [], { allowMassRemoval: true })).changes).toHaveLength(3);
    expect((await updateTo(makeRepository(), [a], { nssVersion: '3.99', allowOlder: true })).changes).toHaveLength(1);
  });
});
