import { readFileSync, renameSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { afterAll, describe, expect, test } from '@jest/globals';
import { createLeaf, createRoot, daysFromNow, ext, generateKey } from '@x/test-pki';
import { TrustStore } from '@x/verify';
import { logId } from '../../src/index.js';
import { cleanUp, folderWith, get, PACKAGE, serve, submit, xct } from '../support/command.js';
import { issuer, newLeaf, root } from '../support/pki.js';

afterAll(cleanUp);

const refusal = (text) => ({
  status: 2,
  stdout: '',
  stderr: expect.stringMatching(new RegExp(`^x-ct: .*${text}.*\n$`)),
});
const mozilla = TrustStore.mozilla()
  .certificates()
  .map(({ der }) => Buffer.from(der).toString('base64'));

// One folder through its life, because making a database takes seconds.
describe('x-ct serve', () => {
  const cwd = folderWith({ 'roots.pem': root.pem });
  const keyPath = join(cwd, 'x-ct-data/key.pem');
  const chain = [newLeaf(), issuer];
  let server;
  let sct;

  test("starts with no set-up: on loopback, with Mozilla's roots and a key that only its owner can read", async () => {
    server = xct(cwd, 'serve', '--port', '0');
    const [, url, id] = await server.printed(/^Listening at (http:\/\/127\.0\.0\.1:\d+)\/ct\/v1\/\n +Log ID +(\S+)\n/);
    expect(await get(url, 'get-roots')).toEqual({ certificates: mozilla });
    expect(await submit(url, chain)).toMatchObject({ status: 400, body: { code: 'ERR_UNKNOWN_ISSUER' } });
    expect([logId(readFileSync(keyPath)), statSync(keyPath).mode & 0o777]).toEqual([id, 0o600]);
  });

  test('keeps a second process out of its folder, even while it is paused', async () => {
    server.child.kill('SIGSTOP');
    expect(await xct(cwd, 'serve', '--port', '0').exited).toEqual(refusal('Another log has the folder x-ct-data open'));
    server.child.kill('SIGCONT');
    expect(await server.stop('SIGINT')).toMatchObject({ status: 0, stderr: '' });
  });

  test('keeps its promise after SIGKILL, with several logs from a file', async () => {
    server = await serve(cwd, '--roots', 'roots.pem');
    sct = (await submit(server.url, chain)).body;
    await server.stop('SIGKILL');

    const [key, other] = [generateKey('P-256'), createRoot()];
    const strict = { rejectExpired: true, extendedKeyUsages: ['serverAuth'], maxEntries: 1 };
    const logs = [
      { roots: [join(cwd, 'roots.pem')] },
      { prefix: 'strict', roots: ['other.cer', 'mozilla'], key: 'key.pem', password: 'sésame', ...strict },
    ];
    const folder = folderWith({
      'ct.json': JSON.stringify({ data: join(cwd, 'x-ct-data'), logs }),
      'other.cer': other.der,
      'key.pem': key.export({ type: 'pkcs8', format: 'pem', cipher: 'aes-256-cbc', passphrase: 'sésame' }),
    });
    server = await serve(cwd, '--config', join(folder, 'ct.json'));
    expect(server.logs).toMatchObject([
      { id: sct.id, treeSize: 1, roots: 1 },
      { id: logId(key), treeSize: 0, roots: mozilla.length + 1, url: `${server.url}/strict` },
    ]);
    expect(await submit(server.url, chain)).toEqual({ status: 200, body: sct });

    const { url } = server.logs[1];
    const outcome = async (options) => (await submit(url, [createLeaf(other, options)])).body;
    expect((await submit(url, chain)).body.code).toBe('ERR_UNKNOWN_ISSUER');
    expect((await outcome({ notAfter: daysFromNow(-0.5) })).code).toBe('ERR_EXPIRED');
    expect((await outcome({ extensions: [ext.extendedKeyUsage('clientAuth')] })).code).toBe('ERR_UNACCEPTED_KEY_USAGE');
    expect([await outcome(), await outcome()]).toMatchObject([{ id: logId(key) }, { id: logId(key) }]);
    expect((await get(url, 'get-entries', { start: 0, end: 1 })).entries).toHaveLength(1);
    expect((await get(server.url, 'get-sth')).tree_size).toBe(1);
    await server.stop();
  });

  test('refuses another key than its own, and makes no new one when its own is gone', async () => {
    renameSync(keyPath, join(cwd, 'moved.pem'));
    writeFileSync(join(cwd, 'wrong.pem'), root.keyPEM);
    expect(await xct(cwd, 'serve', '--port=0', '--key=wrong.pem').exited).toEqual(refusal('the key given has the ID'));
    expect(await xct(cwd, 'serve', '--port=0').exited).toEqual(refusal('it has a key already'));
  });
});

test('--help and --version', async () => {
  const { version } = JSON.parse(readFileSync(join(PACKAGE, 'package.json'), 'utf8'));
  expect(await xct(PACKAGE, '--version').exited).toEqual({ status: 0, stdout: `${version}\n`, stderr: '' });
  expect(await xct(PACKAGE, '--help').exited).toMatchObject({
    status: 0,
    stdout: expect.stringMatching(/^Usage: x-ct/),
  });
});

test('bad usage exits 2 with one line, and no control character', async () => {
  expect(await xct(folderWith(), 'serve', '--\u001b[2J').exited).toEqual(refusal("Unknown option '-- \\[2J'"));
});
