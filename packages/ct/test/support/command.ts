// Runs the built x-ct, and talks to it.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { expect } from '@jest/globals';

export const PACKAGE = fileURLToPath(new URL('../..', import.meta.url));

const running = new Set();
const folders = [];

/** A temporary folder that holds these files. */
export function folderWith(files = {}) {
  const folder = mkdtempSync(join(tmpdir(), 'ct-'));
  folders.push(folder);
  for (const [name, content] of Object.entries(files)) writeFileSync(join(folder, name), content);
  return folder;
}

export async function cleanUp() {
  await Promise.all([...running].map((each) => each.stop('SIGKILL')));
  for (const folder of folders.splice(0)) rmSync(folder, { recursive: true });
}

export function start(command, args, options = {}) {
  const child = spawn(command, args, options);
  const output = { stdout: '', stderr: '' };
  for (const stream of ['stdout', 'stderr']) child[stream].on('data', (chunk) => (output[stream] += chunk));
  const exited = once(child, 'close').then(([status]) => {
    running.delete(started);
    return { status, ...output };
  });
  const started = {
    child,
    exited,
    stop(signal = 'SIGTERM') {
      child.kill(signal);
      return exited;
    },
    /** Resolves to the match, once the process has printed it. */
    printed: (pattern) =>
      new Promise((resolve, reject) => {
        child.stdout.on('data', () => pattern.test(output.stdout) && resolve(pattern.exec(output.stdout)));
        exited.then(({ status, stderr }) => reject(new Error(`${command} exited with ${status}: ${stderr}`)));
      }),
  };
  running.add(started);
  return started;
}

export const xct = (cwd, ...args) => start(process.execPath, [join(PACKAGE, 'dist/cli/main.js'), ...args], { cwd });

/** The outcome of a command that could not start: one line, which matches `text`. */
export const refusal = (text) => ({
  status: 2,
  stdout: '',
  stderr: expect.stringMatching(new RegExp(`^x-ct: .*${text}.*\n$`)),
});

export async function serve(cwd, ...args) {
  const server = xct(cwd, 'serve', '--port', '0', '--json', ...args);
  const { logs } = JSON.parse((await server.printed(/.*\n/))[0]);
  return { ...server, ...logs[0], logs };
}

export async function request(url, endpoint, init) {
  const response = await fetch(`${url}/ct/v1/${endpoint}`, init);
  return { status: response.status, body: await response.json() };
}

export async function get(url, endpoint, query = {}) {
  const { status, body } = await request(url, `${endpoint}?${new URLSearchParams(query)}`);
  if (status !== 200) throw new Error(`${endpoint} answered ${status}: ${body.message}`);
  return body;
}

export function submit(url, chain, endpoint = 'add-chain') {
  const body = JSON.stringify({ chain: chain.map(({ der }) => der.toString('base64')) });
  return request(url, endpoint, { method: 'POST', body });
}
