import { execFileSync } from 'node:child_process';
import { chmodSync } from 'node:fs';
import { join } from 'node:path';
import { afterAll, beforeAll, expect, test } from '@jest/globals';
import { createLeaf, ext, repositoryRoot, runtimePath } from '@x/test-pki';
import { run } from '@x/test-pki/run';
import { closeServers, serveFiles } from '@x/test-pki/servers';
import { startPostgres } from '../../../../ct/test/support/postgres.js';
import { scratchFolder } from '../support/folder.js';
import { intermediate, root } from '../support/pki.js';

const { folder, save } = scratchFolder();

/** Knows nothing of us. */
const APP = `
  import pg from 'pg';
  const client = new pg.Client({ host: 'localhost', port: process.env.PORT, user: 'ct', database: 'postgres', ssl: true });
  await client.connect();
  console.log((await client.query('SELECT ssl FROM pg_stat_ssl WHERE pid = pg_backend_pid()')).rows[0].ssl);
  await client.end();`;

/** What register/full does, but that the CA of this test lives on loopback. */
const PRELOAD =
  "import { install } from '@x/verify/tls'; install({ full: true, aia: { allowPrivateAddresses: true } });";

let postgres;
let port;
let repository;

beforeAll(async () => {
  repository = await serveFiles();
  repository.files['/ca'] = intermediate.der;
  const leaf = createLeaf(intermediate, {
    extensions: [ext.authorityInfoAccess({ caIssuers: [repository.url('/ca')] })],
  });
  const [certificate, key] = [save('leaf.pem', leaf.pem), save('key.pem', leaf.keyPEM)];
  chmodSync(folder, 0o755);
  chmodSync(key, 0o600);
  if (process.getuid() === 0) execFileSync('chown', ['nobody', key]);
  postgres = await startPostgres(['ssl=on', `ssl_cert_file=${certificate}`, `ssl_key_file=${key}`]);
  ({ port } = new URL(await postgres.createDatabase()));
});

afterAll(() => Promise.all([postgres.remove(), closeServers()]));

test.each(['node-20', 'node-22', 'node-24', 'node-26'] as const)(
  'on %s, pg reaches a PostgreSQL that omits its intermediate',
  async (runtime) => {
    const options = {
      cwd: join(repositoryRoot, 'packages/ct'),
      env: { PORT: port, NODE_EXTRA_CA_CERTS: save('root.pem', root.pem), XDG_CACHE_HOME: folder },
    };
    const play = (source) => run(runtimePath(runtime), ['--input-type=module', '--eval', source], options);
    const before = repository.requests.length;
    expect((await play(APP)).stderr).toContain('UNABLE_TO_VERIFY_LEAF_SIGNATURE');
    expect(await play(PRELOAD + APP)).toEqual({ status: 0, stdout: 'true\n', stderr: '' });
    expect(repository.requests.length - before).toBe(1);
  },
);
