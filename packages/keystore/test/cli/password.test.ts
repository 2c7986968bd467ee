import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { beforeEach, describe, expect, test } from '@jest/globals';
import { decodePKCS12, encodePKCS12 } from '@x/keystore';
import { createSelfSignedLeaf, hasCommand } from '@x/test-pki';
import { QUICK, summary, summaryOf } from '../expectations.js';
import { CLI, useWorkspace } from '../workspace.js';

const { cli, write, read, list, path } = useWorkspace();
const leaf = createSelfSignedLeaf();
const password = ' pässwörd ';
const file = await encodePKCS12({ keys: [leaf.keyPEM], certificates: [leaf.pem] }, password, QUICK);
const opened = { status: 0, stdout: leaf.keyPEM + leaf.pem };

beforeEach(() => write({ 'in.pfx': file, 'in.pem': opened.stdout }));

test.each([
  ['with no newline', password],
  ['from Notepad', `\ufeff${password}\r\n\r\n`],
  ['from PowerShell', Buffer.from(`\ufeff${password}\r\n`, 'utf16le')],
])('a password file %s', async (_, saved) => {
  write({ saved });
  expect(await cli('to-pem in.pfx --password-file saved')).toEqual({
    ...opened,
    stderr: expect.stringContaining('space'),
  });
});

test('a password from standard input or the environment', async () => {
  expect(await cli('to-pem in.pfx --password-file -', { input: `${password}\n` })).toMatchObject(opened);
  expect(await cli('to-pem in.pfx --password-env P', { env: { P: password } })).toMatchObject(opened);
});

test('a wrong password has its code, in JSON too', async () => {
  const { status, stdout } = await cli('info in.pfx --json --password-env P', { env: { P: 'wrong' } });
  expect([status, JSON.parse(stdout).error.code]).toEqual([2, 'ERR_INCORRECT_PASSWORD']);
});

test.each([
  ['--password-file saved', Buffer.from(password, 'latin1'), 'not UTF-8'],
  ['--password-file saved', `\n${password}`, 'first line'],
  ['--password-file saved', '', 'is empty'],
  ['--password-env UNSET', '', 'not set'],
  ['', '', 'no terminal'],
])('no key is written under a doubtful password, case %#', async (flags, saved, reason) => {
  write({ saved });
  const result = await cli(`from-pem in.pem --out out.pfx ${flags}`);
  expect(result).toMatchObject({ status: 2, stderr: expect.stringContaining(reason) });
  expect(list()).not.toContain('out.pfx');
});

test('a file without a password is written only on request', async () => {
  await cli('from-pem in.pem --out out.pfx --no-password --iterations 2');
  expect(summary(await decodePKCS12(read('out.pfx')))).toEqual(summaryOf(leaf));
});

const hasTerminal = process.platform === 'linux' && hasCommand('script', 'the prompt');

(hasTerminal ? describe : describe.skip)('the prompt', () => {
  /** Runs the command on a terminal, types each answer when it is asked for, and gives what the screen showed. */
  async function typing(args, answers) {
    const env = { PATH: process.env.PATH, NODE: process.execPath, CLI };
    const child = spawn('script', ['-qec', `"$NODE" "$CLI" ${args}`, '/dev/null'], {
      cwd: path('.'),
      env,
      timeout: 30_000,
    });
    let screen = '';
    child.stdout.on('data', (chunk) => {
      screen += chunk;
      if (screen.endsWith(': ') && answers.length > 0) child.stdin.write(answers.shift());
    });
    const [status] = await once(child, 'close');
    return { status, screen };
  }

  test('takes a password, and does not show it', async () => {
    const { status, screen } = await typing('info in.pfx', [`${password}x\u007f\r`]);
    expect([status, screen.includes(leaf.sha256), screen.includes('päss')]).toEqual([0, true, false]);
  });

  test('asks twice for a new one', async () => {
    const args = 'from-pem in.pem --out out.pfx --iterations 2';
    expect(await typing(args, ['one\r', 'two\r'])).toEqual({ status: 2, screen: expect.stringContaining('differ') });
    expect((await typing(args, ['one\r', 'one\r'])).status).toBe(0);
    expect(summary(await decodePKCS12(read('out.pfx'), 'one'))).toEqual(summaryOf(leaf));
  });

  test('gives up on Ctrl-C', async () => {
    expect(await typing('info in.pfx', ['\u0003'])).toEqual({
      status: 2,
      screen: expect.stringContaining('No password'),
    });
  });
});
