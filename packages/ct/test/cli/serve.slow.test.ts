import { once } from 'node:events';
import { readdirSync, renameSync, writeFileSync } from 'node:fs';
import { createServer } from 'node:net';
import { join } from 'node:path';
import { afterAll, describe, expect, test } from '@jest/globals';
import { createLeaf, createRoot, daysFromNow, ext, generateKey } from '@x/test-pki';
import { TrustStore } from '@x/verify';
import { logId } from '../../src/index.js';
import { cleanUp, folderWith, get, refusal, serve, submit, xct } from '../support/command.js';
import { issuer, newLeaf, root } from '../support/pki.js';

afterAll(cleanUp);

describe('x-ct serve, started again on its folder,', () => {
  const cwd = folderWith({ 'roots.pem': root.pem });
  const chain = [newLeaf(), issuer];

  test('keeps its promise after SIGKILL, with several logs from a file', async () => {
    let server = await serve(cwd, '--roots', 'roots.pem');
    const sct = (await submit(server.url, chain)).body;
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
      { id: logId(key), treeSize: 0, roots: TrustStore.mozilla().size + 1, url: `${server.url}/strict` },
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
    const keys = join(cwd, 'x-ct-data/keys');
    renameSync(join(keys, ...readdirSync(keys)), join(cwd, 'moved.pem'));
    writeFileSync(join(cwd, 'wrong.pem'), root.keyPEM);
    expect(await xct(cwd, 'serve', '--port=0', '--key=wrong.pem').exited).toEqual(refusal('the key given has the ID'));
    expect(await xct(cwd, 'serve', '--port=0').exited).toEqual(refusal('it has a key already'));
    expect(readdirSync(keys)).toEqual([]);
  });

  test('says that its port is taken, and lets go of its folder', async () => {
    const other = createServer().listen(0, '127.0.0.1');
    await once(other, 'listening');
    const outcome = await xct(cwd, 'serve', '--key=moved.pem', `--port=${other.address().port}`).exited;
    other.close();
    expect(outcome).toEqual(refusal('EADDRINUSE.*another port'));
    expect(readdirSync(join(cwd, 'x-ct-data/lock'))).toEqual([]);
  });
});
