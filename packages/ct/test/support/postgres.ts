// A PostgreSQL of the test's own, from Debian's packages, on loopback.
import { execFileSync, spawn } from 'node:child_process';
import { once } from 'node:events';
import { chownSync, mkdtempSync, readdirSync, rmSync } from 'node:fs';
import { createServer } from 'node:net';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import pg from 'pg';

const INSTALLED = '/usr/lib/postgresql';

/** PostgreSQL refuses to run as root. */
function owner() {
  if (process.getuid() !== 0) return {};
  const id = (flag) => Number(execFileSync('id', [flag, 'nobody']));
  return { uid: id('-u'), gid: id('-g') };
}

async function freePort() {
  const server = createServer().listen(0, '127.0.0.1');
  await once(server, 'listening');
  const { port } = server.address();
  await once(server.close(), 'close');
  return port;
}

export async function sql(url, text) {
  const client = new pg.Client(url);
  await client.connect();
  return client.query(text).finally(() => client.end());
}

export async function startPostgres(settings = []) {
  const bin = join(INSTALLED, String(Math.max(...readdirSync(INSTALLED).map(Number))), 'bin');
  const folder = mkdtempSync(join(tmpdir(), 'ct-postgres-'));
  const user = { ...owner(), cwd: folder, env: { LC_ALL: 'C' } };
  if (user.uid !== undefined) chownSync(folder, user.uid, user.gid);
  execFileSync(join(bin, 'initdb'), ['-D', 'data', '-U', 'ct', '--auth=trust', '--no-sync'], user);

  const port = await freePort();
  const urlOf = (name) => `postgres://ct@127.0.0.1:${port}/${name}`;
  const all = [`port=${port}`, 'listen_addresses=127.0.0.1', 'unix_socket_directories=', ...settings];
  let child;
  let databases = 0;

  const postgres = {
    async start() {
      child = spawn(join(bin, 'postgres'), ['-D', 'data', ...all.flatMap((setting) => ['-c', setting])], user);
      let output = '';
      await new Promise((resolve, reject) => {
        child.on('close', () => reject(new Error(`PostgreSQL stopped:\n${output}`)));
        child.stderr.on('data', (chunk) => {
          output += chunk;
          if (output.includes('ready to accept connections')) resolve();
        });
      });
    },
    /** SIGQUIT: it writes nothing more, and recovers from its write-ahead log when it next starts. */
    async crash() {
      if (child.kill('SIGQUIT')) await once(child, 'close');
    },
    async createDatabase() {
      const name = `log${databases++}`;
      await sql(urlOf('postgres'), `CREATE DATABASE ${name}`);
      return urlOf(name);
    },
    async remove() {
      await postgres.crash();
      rmSync(folder, { recursive: true });
    },
  };
  await postgres.start();
  return postgres;
}
