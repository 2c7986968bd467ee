import { existsSync, readdirSync, readFileSync, rmSync, symlinkSync, utimesSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { jest } from '@jest/globals';
import { createLeaf, createRoot, daysFromNow } from '@x/test-pki';
import { createManifest } from '@x/test-pki/crlite';
import { closeServers, identity, serveProxy } from '@x/test-pki/servers';
import { openCRLite, updateCRLite } from '@x/verify/revocation';
import { readBounded } from '../../../src/net/crlite/files.js';
import { withLock } from '../../../src/net/crlite/lock.js';
import { parseManifest } from '../../../src/net/crlite/manifest.js';
import { writeCache } from '../../../src/net/crlite/write.js';
import { updateCache } from '../../../src/tls/update-crlite.js';
import { evaluate } from '../../tls/support/child.js';
import { answers, contentsOf, newFolder, revoking, saveCache, serveMirror } from './support.js';

const full = { 'a.filter': revoking(0) };
const both = { ...full, 'b #1.filter.delta': revoking(1) };
const update = (dir, { url }, more = {}) => updateCRLite({ dir, url, proxy: '', ...more });
const namesIn = (dir) => readdirSync(dir).sort().join();

afterEach(closeServers);
afterEach(() => jest.restoreAllMocks());

test('fills a folder, then fetches only what is new, and an open CRLite knows at once', async () => {
  const [dir, mirror] = [newFolder(), await serveMirror(full)];
  expect(await update(dir, mirror)).toEqual({ changed: true });
  const crlite = openCRLite({ dir });
  expect([answers(crlite), await update(dir, mirror)]).toEqual(['rgg', { changed: false }]);
  mirror.publish(both);
  jest.spyOn(Date, 'now').mockReturnValue(Date.now());
  answers(crlite);
  expect([await update(dir, mirror), answers(crlite)]).toEqual([{ changed: true }, 'rrg']);
  expect(mirror.requests.filter((path) => !path.endsWith('.json'))).toEqual([
    '/mirror/a.filter',
    '/mirror/b%20%231.filter.delta',
  ]);
  expect(readFileSync(join(dir, 'manifest.json'), 'utf8')).toBe(mirror.files['/mirror/manifest.json']);
});

test('reports its progress and what it did', async () => {
  const [dir, { url }, calls] = [saveCache(full), await serveMirror(both), []];
  const result = await updateCache({ dir, url, proxy: '', onProgress: (...call) => calls.push(call) });
  const size = both['b #1.filter.delta'].length;
  expect([result, calls.at(-1)]).toEqual([
    { changed: true, dir, generatedAt: expect.any(Date), isStale: false, files: 2, downloaded: size },
    [size, size],
  ]);
});

test.each(['', '/manifest.json'])('takes the URL of the folder with %j after it', async (ending) => {
  const { url } = await serveMirror(full);
  expect(await update(newFolder(), { url: url.slice(0, -1) + ending })).toEqual({ changed: true });
});

test('renews a stale cache, and mends a damaged one', async () => {
  const [dir, mirror] = [saveCache(both, daysFromNow(-11)), await serveMirror(both)];
  expect([await update(dir, mirror), answers(openCRLite({ dir }))]).toEqual([{ changed: false }, 'rrg']);
  for (const name of ['a.filter', 'manifest.json']) {
    writeFileSync(join(dir, name), 'spoilt');
    expect([await update(dir, mirror), answers(openCRLite({ dir }))]).toEqual([{ changed: true }, 'rrg']);
  }
});

test('a name may come again with other bytes', async () => {
  const dir = saveCache(both);
  await update(dir, await serveMirror({ ...both, 'a.filter': revoking(2) }));
  expect([answers(openCRLite({ dir })), namesIn(dir)]).toEqual(['grr', 'a.filter,b #1.filter.delta,manifest.json']);
});

test('deletes old filters one update later, and nothing else', async () => {
  const [dir, mirror] = [saveCache(both), await serveMirror({ 'c.filter': revoking(2) })];
  writeFileSync(join(dir, 'notes.txt'), '');
  writeFileSync(join(dir, 'rsync.filter'), '- *.tmp');
  await update(dir, mirror);
  expect(namesIn(dir)).toBe('a.filter,b #1.filter.delta,c.filter,manifest.json,notes.txt,rsync.filter');
  await update(dir, mirror);
  expect(namesIn(dir)).toBe('c.filter,manifest.json,notes.txt,rsync.filter');
});

test('does not go back to an older list, unless the newer is of no use', async () => {
  const [dir, mirror] = [saveCache(both), await serveMirror(full, { date: daysFromNow(-1) })];
  expect([await update(dir, mirror), answers(openCRLite({ dir }))]).toEqual([{ changed: false }, 'rrg']);
  writeFileSync(join(dir, 'a.filter'), '');
  for (const useless of [dir, saveCache(both, daysFromNow(400))]) {
    expect([await update(useless, mirror), answers(openCRLite({ dir: useless }))]).toEqual([{ changed: true }, 'rgg']);
  }
});

test('warns of a mirror that is stale itself', async () => {
  const warn = jest.spyOn(process, 'emitWarning').mockImplementation(() => {});
  await update(newFolder(), await serveMirror(full, { date: daysFromNow(-11) }));
  expect(warn.mock.calls).toEqual([[expect.any(String), { code: 'X_VERIFY_CRLITE_STALE' }]]);
});

describe('leaves the folder as it was', () => {
  const next = { 'a.filter': revoking(2), 'c.delta': revoking(1) };
  const delta = next['c.delta'];
  const listing = (change) => {
    const manifest = JSON.parse(createManifest(next));
    return JSON.stringify({ ...manifest, files: [manifest.files[0], { ...manifest.files[1], ...change }] });
  };
  const names = [
    '../c.delta',
    '/tmp/c.delta',
    'x/c.delta',
    '..\\c.delta',
    'C:c.delta',
    '..',
    '',
    '.partial-00',
    'c\0',
    'c\n',
    'NUL',
    'Manifest.json',
    'manifest.json.',
  ];

  test.each([
    ['a wrong hash', { 'c.delta': revoking(0) }, '"c.delta": it does not have the size and hash'],
    ['a short file', { 'c.delta': delta.subarray(1) }, 'size and hash'],
    ['a file without end', { 'c.delta': (_, response) => response.write(Buffer.alloc(99_999)) }, 'larger than'],
    [
      'a cut',
      { 'c.delta': (_, response) => response.write(delta.subarray(0, 9), () => response.destroy()) },
      'cut off',
    ],
    ['a missing file', { 'c.delta': undefined }, 'status 404'],
    [
      'a loop',
      { 'c.delta': (_, response) => response.writeHead(302, { location: 'c.delta' }).end() },
      'redirects more',
    ],
    [
      'a redirect to a file',
      { 'c.delta': (_, response) => response.writeHead(302, { location: 'file:///c.delta' }).end() },
      'not https',
    ],
    [
      'an unknown layout',
      { 'manifest.json': createManifest({ 'c.delta': Buffer.of(5, 0) }), 'c.delta': Buffer.of(5, 0) },
      'known layouts',
    ],
    ['an error page', { 'manifest.json': '<html>Sign in</html>' }, 'not JSON'],
    ['a huge manifest', { 'manifest.json': ' '.repeat(2 ** 20 + 1) }, 'larger than'],
    ['no files', { 'manifest.json': createManifest({}) }, 'no files'],
    [
      'too many files',
      { 'manifest.json': JSON.stringify({ generated_at: 1, files: Array(1001).fill(0) }) },
      'more than 1000',
    ],
    ['no date', { 'manifest.json': '{"files":[]}' }, 'generated_at'],
    ['a date to come', { 'manifest.json': createManifest(next, daysFromNow(2)) }, 'clock'],
    ['a huge size', { 'manifest.json': listing({ size: 2 ** 28 }) }, '256 MiB'],
    ['a negative size', { 'manifest.json': listing({ size: -1 }) }, 'no size'],
    ['no hash', { 'manifest.json': listing({ hash: 'abc' }) }, 'no SHA-256'],
    ['a name twice', { 'manifest.json': listing({ filename: 'A.filter' }) }, 'twice'],
    ...names.map((filename) => [
      `the name ${JSON.stringify(filename)}`,
      { 'manifest.json': listing({ filename }) },
      'not a plain file name',
    ]),
  ])('on %s', async (_, faults, words) => {
    const [dir, mirror] = [saveCache(both), await serveMirror(next)];
    for (const [name, answer] of Object.entries(faults)) mirror.files[`/mirror/${name}`] = answer;
    const before = contentsOf(dir);
    await expect(update(dir, mirror)).rejects.toMatchObject({
      code: 'ERR_CRLITE_UPDATE',
      message: expect.stringContaining(words),
    });
    expect([contentsOf(dir), readdirSync(dirname(dir))]).toEqual([before, ['revocation']]);
    await mirror.drained();
  });

  test('when it is aborted', async () => {
    const [dir, mirror, controller] = [newFolder(), await serveMirror(next), new AbortController()];
    mirror.files['/mirror/c.delta'] = () => controller.abort('enough');
    await expect(update(dir, mirror, { signal: controller.signal })).rejects.toBe('enough');
    expect(existsSync(dir)).toBe(false);
    await mirror.drained();
  });

  test("where the mirror names another program's file", async () => {
    const dir = saveCache(full);
    writeFileSync(join(dir, 'app.js'), 'mine');
    const before = contentsOf(dir);
    await expect(update(dir, await serveMirror({ ...next, 'app.js': revoking() }))).rejects.toMatchObject({
      code: 'ERR_CRLITE_UPDATE',
      message: expect.stringContaining(`"app.js" is another program's`),
    });
    expect(contentsOf(dir)).toEqual(before);
  });

  test("where the manifest is another program's", async () => {
    const dir = saveCache({});
    writeFileSync(join(dir, 'manifest.json'), '{"name":"My web app"}');
    const before = contentsOf(dir);
    await expect(update(dir, await serveMirror(next))).rejects.toThrow("another program's");
    expect(contentsOf(dir)).toEqual(before);
  });
});

test('does not write through a link', async () => {
  const dir = saveCache({});
  const outside = join(dirname(dir), 'outside');
  writeFileSync(outside, 'mine');
  symlinkSync(outside, join(dir, 'a.filter'));
  await update(dir, await serveMirror(full));
  expect([readFileSync(outside, 'utf8'), answers(openCRLite({ dir }))]).toEqual(['mine', 'rgg']);
});

test("waits for a writer on another machine, until that one's claim is old", async () => {
  const [dir, mirror] = [saveCache(full), await serveMirror(both)];
  const claim = join(dir, '.lock-00-1-00');
  writeFileSync(claim, '');
  await expect(update(dir, mirror, { signal: AbortSignal.timeout(300) })).rejects.toMatchObject({
    name: 'TimeoutError',
  });
  expect(answers(openCRLite({ dir }))).toBe('rgg');
  utimesSync(claim, daysFromNow(-1), daysFromNow(-1));
  await update(dir, mirror);
  expect([answers(openCRLite({ dir })), existsSync(claim)]).toEqual(['rrg', false]);
});

test('a writer that has lost its claim changes nothing more', async () => {
  const dir = saveCache(full);
  const before = contentsOf(dir);
  const text = Buffer.from(createManifest({ 'c.filter': full['a.filter'] }));
  const manifest = parseManifest(text);
  const writing = withLock(dir, new AbortController().signal, (renew) => {
    for (const name of readdirSync(dir)) if (name.startsWith('.lock-')) rmSync(join(dir, name));
    writeCache(dir, { manifest, text, filters: new Map([[manifest.files[0], full['a.filter']]]) }, renew);
  });
  await expect(writing).rejects.toThrow('another update took over');
  expect(contentsOf(dir)).toEqual(before);
});

test('keeps the password of a mirror out of its errors', async () => {
  const { url } = await serveMirror({});
  const error = await update(newFolder(), { url: url.replace('//', '//user:secret@') }).catch((error) => error);
  expect([error.code, error.message.includes('secret')]).toEqual(['ERR_CRLITE_UPDATE', false]);
});

test.each([{ url: 'mirror.example' }, { url: 'file:///mirror' }, { dir: '' }, { proxy: 'proxy' }, { signal: 5 }])(
  'refuses %j',
  async (bad) => {
    await expect(update(newFolder(), await serveMirror(full), bad)).rejects.toMatchObject({
      code: 'ERR_INVALID_ARGUMENT',
    });
  },
);

test('reaches a plain mirror through a proxy', async () => {
  const [mirror, proxy] = [await serveMirror(full), await serveProxy('user:pass')];
  await update(newFolder(), mirror, { proxy: proxy.url.replace('//', '//user:pass@') });
  expect(proxy.targets).toEqual(Array(2).fill(`127.0.0.1:${mirror.port}`));
});

describe('a mirror on https', () => {
  const root = createRoot();
  const NODE_EXTRA_CA_CERTS = join(saveCache({ 'root.pem': Buffer.from(root.pem) }), 'root.pem');
  const secure = identity(createLeaf(root));
  const inChild = ({ url }, env) => {
    const source = `import { updateCRLite } from '@x/verify/revocation';
      answer(await updateCRLite(given).catch((error) => error.cause.cause.code ?? error.message));`;
    return evaluate(source, { url }, { env: { XDG_CACHE_HOME: newFolder(), ...env } });
  };

  test.each(['directly', "through the environment's proxy"])(
    "is verified, by the operator's roots too, %s",
    async (route) => {
      const proxy = await serveProxy();
      const env = { NODE_TLS_REJECT_UNAUTHORIZED: '0', ...(route === 'directly' ? {} : { HTTPS_PROXY: proxy.url }) };
      const misnamed = await serveMirror(full, { secure: identity(createLeaf(root, { names: ['other.example'] })) });
      const mirror = await serveMirror(full, { secure });
      expect(await inChild(mirror, env)).toBe('ERR_UNKNOWN_ISSUER');
      expect(await inChild(misnamed, { ...env, NODE_EXTRA_CA_CERTS })).toBe('ERR_HOST_MISMATCH');
      expect([...mirror.requests, ...misnamed.requests]).toEqual([]);
      const XDG_CACHE_HOME = newFolder();
      expect(await inChild(mirror, { ...env, NODE_EXTRA_CA_CERTS, XDG_CACHE_HOME })).toEqual({ changed: true });
      expect(answers(openCRLite({ dir: join(XDG_CACHE_HOME, 'x-verify/revocation') }))).toBe('rgg');
      expect(proxy.targets.length > 0).toBe(route !== 'directly');
    },
  );

  test('cannot redirect to http', async () => {
    const [mirror, plain] = [await serveMirror(full, { secure }), await serveMirror(full)];
    mirror.files['/mirror/manifest.json'] = (_, response) =>
      response.writeHead(302, { location: `${plain.url}manifest.json` }).end();
    expect([await inChild(mirror, { NODE_EXTRA_CA_CERTS }), plain.requests]).toEqual([
      expect.stringContaining('not https'),
      [],
    ]);
  });
});

test('gives up on a mirror that falls silent', async () => {
  const mirror = await serveMirror(full);
  mirror.files['/mirror/manifest.json'] = (_, response) => response.write('{');
  const { setTimeout } = globalThis;
  jest.spyOn(globalThis, 'setTimeout').mockImplementation((task, wait) => setTimeout(task, Math.min(wait, 200)));
  await expect(update(newFolder(), mirror)).rejects.toMatchObject({
    code: 'ERR_CRLITE_UPDATE',
    message: expect.stringContaining('sent nothing for 30 seconds'),
  });
});

test('says so where the user has no home folder', async () => {
  const source = `import { updateCRLite } from '@x/verify/revocation';
    answer(await updateCRLite(given).catch(({ code, message }) => code + ' ' + message));`;
  const { url } = await serveMirror(full);
  expect(await evaluate(source, { url }, { env: { HOME: '' } })).toMatch(/^ERR_CRLITE_UPDATE .*XDG_CACHE_HOME/);
});

test('refuses options that are no object', async () => {
  const { url } = await serveMirror(full);
  const options = Object.assign(() => {}, { url, dir: newFolder(), proxy: '' });
  await expect(updateCRLite(options)).rejects.toMatchObject({ code: 'ERR_INVALID_ARGUMENT' });
});

test('names a file in a manifest that has no name', () => {
  const manifest = JSON.stringify({ ...JSON.parse(createManifest(full)), files: [{ size: 1 }] });
  expect(() => parseManifest(Buffer.from(manifest))).toThrow('without a name');
});

test('a file that cannot be opened is not taken for one that is missing', () => {
  const underAFile = join(saveCache(full), 'a.filter', 'manifest.json');
  expect(() => readBounded(underAFile, 1)).toThrow(expect.objectContaining({ code: 'ENOTDIR' }));
});
