import { readFileSync, rmSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { afterAll, describe, expect, test } from '@jest/globals';
import { TrustStore } from '@x/verify';
import { logId } from '../../src/index.js';
import { cleanUp, folderWith, get, PACKAGE, refusal, submit, xct } from '../support/command.js';
import { issuer, newLeaf } from '../support/pki.js';

afterAll(cleanUp);

const mozilla = TrustStore.mozilla()
  .certificates()
  .map(({ der }) => Buffer.from(der).toString('base64'));

describe('x-ct serve', () => {
  const cwd = folderWith();
  const chain = [newLeaf(), issuer];
  let server;

  test("starts with no set-up: on loopback, with Mozilla's roots and files that only their owner can reach", async () => {
    server = xct(cwd, 'serve', '--port', '0');
    const [, url, id] = await server.printed(/^Listening at (http:\/\/127\.0\.0\.1:\d+)\/ct\/v1\/\n +Log ID +(\S+)\n/);
    expect(await get(url, 'get-roots')).toEqual({ certificates: mozilla });
    expect(await submit(url, chain)).toMatchObject({ status: 400, body: { code: 'ERR_UNKNOWN_ISSUER' } });
    const keyPath = join(cwd, 'x-ct-data/keys', `${Buffer.from(id, 'base64').toString('hex')}.pem`);
    expect([logId(readFileSync(keyPath)), statSync(keyPath).mode & 0o777]).toEqual([id, 0o600]);
    expect(statSync(join(cwd, 'x-ct-data/pglite')).mode & 0o777).toBe(0o700);
  });

  test('keeps a second process out of its folder, even while it is paused', async () => {
    server.child.kill('SIGSTOP');
    expect(await xct(cwd, 'serve', '--port', '0').exited).toEqual(refusal('Another log has the folder x-ct-data open'));
    server.child.kill('SIGCONT');
    expect(await server.stop('SIGINT')).toMatchObject({ status: 0, stderr: '' });
  });

  test('does not begin a new database over a damaged one', async () => {
    rmSync(join(cwd, 'x-ct-data/pglite/PG_VERSION'));
    expect(await xct(cwd, 'serve', '--port', '0').exited).toEqual(refusal('database is damaged'));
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
