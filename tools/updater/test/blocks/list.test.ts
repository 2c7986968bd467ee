import { readFileSync } from 'node:fs';
import { describe, expect, test } from '@jest/globals';
import { createIntermediate, createRoot, hasShared, repositoryRoot, sharedPath } from '@x/test-pki';
import { keyBlock, serialBlock } from '@x/test-pki/blocks';
import { writeOneCRL } from '@x/test-pki/onecrl';
import MarkdownIt from 'markdown-it';
import { BLOCKS_PATH, formatBlocks, readBlocks } from '../../src/blocks/snapshot.js';
import {
  BLOCKED,
  certdataFile,
  certdataOf,
  contents,
  dumpFile,
  entry,
  FIRST_DUMP,
  failure,
  makeRepository,
  read,
  temporaryFolder,
  updater,
  versionsOf,
  write,
} from '../fixtures.js';

const root = createRoot({ subject: 'Careless Root' });
const [a, b] = [createIntermediate(root, { serial: 0x80n }), createIntermediate(root, { subject: 'Lost CA' })];
const byKey = (each) => ({ subject: keyBlock(each).subject, pubKeyHash: keyBlock(each).publicKeySha256 });
const update = (repository, file, ...flags) => updater(repository, ['update', '--onecrl', file, ...flags]);
const saved = (content) => write(temporaryFolder(), 'onecrl.json', content);
const notesIn = (repository) => Object.keys(contents(repository)).filter((path) => path.includes('onecrl-'));
const advisoryOf = (repository) => JSON.parse(read(repository, 'advisories/x_onecrl-1.1.0.json'));
const LATER = new Date('2026-03-01T00:00:00Z');

describe('an update of OneCRL', () => {
  test('with new blocks releases that package alone, with an advisory that names them', async () => {
    const repository = makeRepository();
    const details = { bug: 'https://bugzilla.mozilla.org/show_bug.cgi?id=1234' };
    await update(repository, dumpFile([BLOCKED, a, a, { ...byKey(b), details }]));
    await updater(repository, ['version']);

    expect(Object.entries(versionsOf(repository)).filter(([, version]) => version !== '1.0.0')).toEqual([
      ['onecrl', '1.1.0'],
    ]);
    const { source, blocks } = await readBlocks(repository);
    expect(source).toEqual({
      origin: "A local copy of Mozilla's onecrl.json",
      lastModified: '2026-02-01T00:00:00.000Z',
    });
    expect(blocks).toHaveLength(3);
    expect(blocks).toEqual(expect.arrayContaining([serialBlock(BLOCKED), serialBlock(a), keyBlock(b)]));
    expect(advisoryOf(repository)).toMatchObject({
      summary: 'Outdated OneCRL: Mozilla added 2 blocks, on certificates of "Careless Root", "Lost CA"',
      affected: [
        { package: { name: '@x/onecrl' }, ranges: [{ events: [{ introduced: '1.0.0' }, { fixed: '1.1.0' }] }] },
      ],
      database_specific: { severity: 'moderate' },
    });
    expect(read(repository, 'packages/onecrl/CHANGELOG.md')).toMatch(
      /`0080` from `Careless Root`.*`Lost CA`.*bug 1234/s,
    );
  });

  test('that only drops records has a release and no advisory, even if a block comes and goes before it', async () => {
    const repository = makeRepository();
    await update(repository, dumpFile([BLOCKED, a]));
    await updater(repository, ['version']);
    await update(repository, dumpFile([a]));
    await update(repository, dumpFile([a, b]));
    await update(repository, dumpFile([a]));
    await updater(repository, ['version']);
    expect(versionsOf(repository).onecrl).toBe('1.2.0');
    expect(notesIn(repository)).toEqual(['advisories/x_onecrl-1.1.0.json']);
    expect(read(repository, 'packages/onecrl/CHANGELOG.md')).toMatch(
      /1\.2\.0\s+### Minor Changes\s+.*1 record dropped.*\s+## 1\.1/,
    );
  });

  test('after another, before a release, writes what one would have', async () => {
    const [twice, once] = [makeRepository(), makeRepository()];
    await update(twice, dumpFile([BLOCKED, b]));
    await update(twice, dumpFile([BLOCKED, b, a], LATER));
    await update(once, dumpFile([a, BLOCKED, b], LATER));
    expect(contents(twice)).toEqual(contents(once));
  });

  test('changes nothing for a later time, a repeat or other bookkeeping, however the file was saved', async () => {
    const repository = makeRepository();
    const before = contents(repository);
    const { issuer: issuerName, serialNumber } = serialBlock(BLOCKED);
    const dump = writeOneCRL([BLOCKED, { issuerName, serialNumber, enabled: true, details: null }], LATER);
    const file = saved(Buffer.from(`\ufeff${dump.replaceAll('\n', '\r\n')}`, 'utf16le'));
    expect(await update(repository, file)).toBe('No change to OneCRL.');
    expect(contents(repository)).toEqual(before);
  });

  test('keeps names and links from outside as text, and takes a name that cannot be read', async () => {
    const repository = makeRepository();
    const odd = byKey(createRoot({ subject: '`<img>`\n\x1b[2J @team' }));
    const details = { bug: 'https://bugzilla.mozilla.org.example/show_bug.cgi?id=1) <img>' };
    const output = await update(repository, dumpFile([BLOCKED, { ...odd, details }, { ...odd, subject: 'MP8=' }]));
    expect(output).toMatch(/^[\n -~]*$/);
    expect(output).toContain('"(no name)"');
    expect(new MarkdownIt({ html: true }).render(advisoryOf(repository).details)).not.toMatch(/<img|<a /);
  });

  test('keeps its summary within the limit', async () => {
    const repository = makeRepository();
    const many = Array.from({ length: 30 }, (_, index) => createRoot({ subject: `${index}`.padEnd(60, '.') }));
    await update(repository, dumpFile([BLOCKED, ...many]));
    expect(advisoryOf(repository).summary).toMatch(/^(?=.{900,1024}$).*added 30 blocks.*", \d+ more$/);
  });

  test('beside one of the roots gives each its release, and one JSON report', async () => {
    const repository = makeRepository();
    const roots = ['--certdata', certdataFile(certdataOf([entry('New')])), '--nss-version', '3.101'];
    expect(JSON.parse(await update(repository, dumpFile([a]), ...roots, '--json'))).toMatchObject({
      added: [{ label: 'New' }],
      onecrl: { added: [serialBlock(a)], removed: [serialBlock(BLOCKED)] },
    });
    await updater(repository, ['version']);
    expect(versionsOf(repository)).toMatchObject({ fallback: '1.1.0', onecrl: '1.1.0', verify: '1.0.0' });
  });
});

describe('a refusal leaves every file as it was', () => {
  const whole = writeOneCRL([BLOCKED, a], LATER);
  const { issuer: issuerName, serialNumber } = serialBlock(a);
  const withRecord = (record) => writeOneCRL([BLOCKED, record], LATER);
  const [notWhole, unknown] = [/is not a whole dump/, /Record 2 of .* has an unknown form/].map((message) =>
    failure('ERR_BAD_ONECRL', message),
  );

  test.each([
    ['an error page', '<!doctype html><h1>Back soon</h1>', notWhole],
    ['an error in JSON', '{"message":"Not Found"}', notWhole],
    ['an empty file', '', notWhole],
    ['an empty dump', writeOneCRL([], LATER), notWhole],
    ['a dump that is cut off', whole.slice(0, -60), notWhole],
    ['a dump with no time', whole.replace('"timestamp"', '"time"'), notWhole],
    ['an older dump', writeOneCRL([a], new Date(FIRST_DUMP - 1)), failure('ERR_OLDER_ONECRL', /--allow-older/)],
    ['a record of another kind', withRecord({ certificateHash: serialNumber }), unknown],
    ['a record with half a pair', withRecord({ issuerName }), unknown],
    ['a record with both pairs', withRecord({ issuerName, serialNumber, ...byKey(b) }), unknown],
    ['a record with a new field', withRecord({ issuerName, serialNumber, notBefore: 1 }), unknown],
    ['an empty serial number', withRecord({ issuerName, serialNumber: '' }), unknown],
    ['a field that is not base64', withRecord({ issuerName, serialNumber: '00:80' }), unknown],
    ['a name that is not DER', withRecord({ issuerName: btoa('CN=Root'), serialNumber }), unknown],
    ['a hash of another length', withRecord({ ...byKey(b), pubKeyHash: serialNumber }), unknown],
  ])('%s', async (_, content, expected) => {
    const repository = makeRepository();
    const before = contents(repository);
    const roots = ['--certdata', certdataFile(certdataOf([entry('New')])), '--nss-version', '3.101'];
    await expect(update(repository, saved(content), ...roots)).rejects.toMatchObject(expected);
    expect(contents(repository)).toEqual(before);
  });

  test('but --allow-older goes back', async () => {
    expect(await update(makeRepository(), dumpFile([a], new Date(FIRST_DUMP - 1)), '--allow-older')).toMatch(
      /^blocked/,
    );
  });
});

test('the committed snapshot is as the bot would write it', async () => {
  expect(formatBlocks(await readBlocks(repositoryRoot))).toBe(read(repositoryRoot, BLOCKS_PATH));
});

(hasShared('revocation', 'real dumps') ? test : test.skip)('from one real dump to the next', async () => {
  const repository = makeRepository();
  const [older, newer] = ['2026-05-08', '2026-11-19'].map((day) => sharedPath('revocation', 'onecrl', `${day}.json`));
  const keysOf = (file) =>
    new Set(
      JSON.parse(readFileSync(file)).data.map(
        (each) => `${each.issuerName ?? each.subject} ${each.serialNumber ?? each.pubKeyHash}`,
      ),
    );
  const [before, after] = [keysOf(older), keysOf(newer)];
  await update(repository, older);
  const output = await update(repository, newer);
  expect((await readBlocks(repository)).blocks).toHaveLength(after.size);
  expect(output.match(/^blocked /gm)).toHaveLength([...after].filter((key) => !before.has(key)).length);
  expect(output).toContain(`dropped     ${[...before].filter((key) => !after.has(key)).length} records`);
  expect(output).not.toContain('(no name)');
  await expect(update(repository, older)).rejects.toMatchObject(failure('ERR_OLDER_ONECRL'));
});
