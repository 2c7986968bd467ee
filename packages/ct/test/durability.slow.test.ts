import { execFileSync } from 'node:child_process';
import { randomInt } from 'node:crypto';
import { existsSync, readdirSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout } from 'node:timers/promises';
import { afterAll, afterEach, beforeAll, describe, expect, test } from '@jest/globals';
import { generateKey } from '@x/test-pki';
import pg from 'pg';
import { cleanUp, folderWith, get, refusal, serve, submit, xct } from './support/command.js';
import { issuer, newLeaf, root } from './support/pki.js';
import { sql, startPostgres } from './support/postgres.js';
import { MTH } from './support/rfc6962.js';
import { leafInput, x509Entry } from './support/sct.js';

let postgres;
beforeAll(async () => {
  // Settings that would break the log's promises, if it did not override them.
  const careless = ['synchronous_commit=off', 'wal_writer_delay=10s', 'default_transaction_isolation=serializable'];
  postgres = await startPostgres(careless);
});
afterAll(() => postgres.remove());
afterEach(cleanUp);

const withRoots = () => folderWith({ 'roots.pem': root.pem });
const ROOTS = ['--roots', 'roots.pem'];
const healthOf = async ({ url }) => (await fetch(`${url}/health`)).status;

/** Remembers every SCT and tree head that a log gives out, and holds the log to them. */
class Witness {
  promises = [];
  heads = [];

  /** Submits and watches from many clients, until the server has failed each that submits. */
  async load(url) {
    const repeat = async (step) => {
      while (await step().catch(() => false));
    };
    const submitOne = async () => {
      const leaf = newLeaf();
      const { status, body } = await submit(url, [leaf, issuer]);
      return status === 200 && this.promises.push({ leaf, sct: body });
    };
    let isSubmitting = true;
    const watching = repeat(async () => isSubmitting && this.heads.push(await get(url, 'get-sth')));
    await Promise.all(Array.from({ length: 24 }, () => repeat(submitOne)));
    isSubmitting = false;
    await watching;
  }

  /** Waits for some more promises, and then for a moment that falls anywhere in a batch. */
  async underLoad() {
    const [enough, deadline] = [this.promises.length + 150, Date.now() + 60_000];
    while (this.promises.length < enough && Date.now() < deadline) await setTimeout(5);
    expect(this.promises.length).toBeGreaterThanOrEqual(enough);
    await setTimeout(randomInt(40));
  }

  async audit(url) {
    const latest = await get(url, 'get-sth');
    const leaves = [];
    while (leaves.length < latest.tree_size) {
      const { entries } = await get(url, 'get-entries', { start: leaves.length, end: latest.tree_size - 1 });
      leaves.push(...entries.map((entry) => Buffer.from(entry.leaf_input, 'base64')));
    }

    const logged = new Set(leaves.map((leaf) => leaf.toString('hex')));
    const isKept = ({ leaf, sct }) => logged.has(leafInput(sct.timestamp, x509Entry(leaf)).toString('hex'));
    expect(this.promises.filter((promise) => !isKept(promise)).length).toBe(0);
    for (const { leaf, sct } of this.promises.slice(-30)) expect((await submit(url, [leaf, issuer])).body).toEqual(sct);

    const heads = [...new Map([...this.heads, latest].map((head) => [JSON.stringify(head), head])).values()];
    heads.sort((a, b) => a.timestamp - b.timestamp);
    expect(heads.length).toBeGreaterThan(2);
    expect(heads.at(-1)).toEqual(latest);
    for (const [index, head] of heads.entries()) {
      expect(head.sha256_root_hash).toBe(MTH(leaves.slice(0, head.tree_size)).toString('base64'));
      expect(head.tree_size).toBeGreaterThan(heads[index - 1]?.tree_size ?? -1);
      expect(head.timestamp).toBeGreaterThan(heads[index - 1]?.timestamp ?? 0);
    }
  }
}

test.each(['PGlite', 'PostgreSQL'])('on %s, SIGKILL under load breaks no promise and forks no tree', async (engine) => {
  const folder = withRoots();
  const args = engine === 'PGlite' ? ROOTS : [...ROOTS, '--database', await postgres.createDatabase()];
  const witness = new Witness();
  for (let round = 0; round < 4; round++) {
    const server = await serve(folder, ...args);
    const load = witness.load(server.url);
    await witness.underLoad();
    await server.stop('SIGKILL');
    await load;
  }
  await witness.audit((await serve(folder, ...args)).url);
});

test('a first start that is killed while it writes its database leaves a folder that works', async () => {
  const folder = withRoots();
  const first = xct(folder, 'serve', '--port', '0', ...ROOTS);
  const draft = join(folder, 'x-ct-data/pglite.new');
  // On a busy machine the draft may be finished between two looks.
  const stages = [join(draft, 'PG_VERSION'), join(folder, 'x-ct-data/pglite')];
  while (!stages.some((path) => existsSync(path))) await setTimeout(2);
  await first.stop('SIGKILL');
  const { url } = await serve(folder, ...ROOTS);
  expect((await submit(url, [newLeaf(), issuer])).status).toBe(200);
});

// Tables stay under 2 MB here, and the write-ahead log is past that. A table that cannot grow fails
// one transaction, but a write-ahead log that cannot be written stops the engine.
test.each([
  ['any file', 0, /File too large/],
  ['its write-ahead log', 2_000_000, /PGlite has stopped/],
])(
  'when PGlite cannot write %s, submissions and /health get 503 until it can, and no promise is broken',
  async (_, limit, cause) => {
    const folder = withRoots();
    const witness = new Witness();
    const server = await serve(folder, ...ROOTS);
    const load = witness.load(server.url);
    await witness.underLoad();
    const limitFiles = (bytes) => execFileSync('prlimit', [`--pid=${server.child.pid}`, `--fsize=${bytes}:`]);
    limitFiles(limit);
    await load;
    expect((await submit(server.url, [newLeaf(), issuer])).status).toBe(503);
    for (let count = 0; count < 20; count++) expect(await healthOf(server)).toBe(503);

    limitFiles('unlimited');
    await setTimeout(1100);
    expect(await healthOf(server)).toBe(200);
    await witness.audit(server.url);
    expect((await submit(server.url, [newLeaf(), issuer])).status).toBe(200);
    expect((await server.stop()).stderr).toMatch(cause);
    await witness.audit((await serve(folder, ...ROOTS)).url);
  },
);

test('SIGTERM under load answers what it has taken, and exits 0', async () => {
  const folder = withRoots();
  const witness = new Witness();
  const server = await serve(folder, ...ROOTS);
  const load = witness.load(server.url);
  await witness.underLoad();
  expect(await server.stop()).toMatchObject({ status: 0, stderr: '' });
  await load;
  const again = await serve(folder, ...ROOTS);
  expect(again.treeSize).toBe(witness.promises.length);
  await witness.audit(again.url);
});

describe('on PostgreSQL', () => {
  async function twoFrontEnds() {
    const [folder, database] = [withRoots(), await postgres.createDatabase()];
    const start = () => serve(folder, ...ROOTS, '--database', database);
    // They start together, so they race to make the schema, the key and the log.
    return { start, folder, database, servers: await Promise.all([start(), start()]) };
  }

  test('two front ends keep one tree, while each in turn is killed', async () => {
    const { start, servers } = await twoFrontEnds();
    const witness = new Witness();
    const loads = servers.map(({ url }) => witness.load(url));
    for (const victim of [0, 1, 0]) {
      await witness.underLoad();
      await servers[victim].stop('SIGKILL');
      await witness.underLoad();
      servers[victim] = await start();
      loads.push(witness.load(servers[victim].url));
    }
    await witness.underLoad();
    await Promise.all([...servers.map((server) => server.stop('SIGKILL')), ...loads]);
    await witness.audit((await start()).url);
  });

  test('two front ends give one SCT to a chain that both get at once', async () => {
    const { servers } = await twoFrontEnds();
    for (let count = 1; count <= 40; count++) {
      const chain = [newLeaf(), issuer];
      const [one, other] = await Promise.all(servers.map(({ url }) => submit(url, chain)));
      expect([one.status, other]).toEqual([200, one]);
      expect((await get(servers[count % 2].url, 'get-sth')).tree_size).toBe(count);
    }
  });

  test('front ends share one new key, which another database does not get to fork with', async () => {
    const { folder, servers } = await twoFrontEnds();
    expect(readdirSync(join(folder, 'x-ct-data/keys'))).toHaveLength(1);
    const other = await serve(folder, '--database', await postgres.createDatabase());
    expect([servers[1].id === servers[0].id, other.id === servers[0].id]).toEqual([true, false]);
  });

  test('no SCT is given while its entry cannot be committed', async () => {
    const { database, servers } = await twoFrontEnds();
    const blocker = new pg.Client(database);
    await blocker.connect();
    await blocker.query('BEGIN; LOCK ct_entries IN SHARE MODE');
    const answer = submit(servers[0].url, [newLeaf(), issuer]);
    const early = await Promise.race([answer, setTimeout(1000, 'no answer')]);
    await blocker.end();
    expect([early, (await answer).status]).toEqual(['no answer', 200]);
  });

  test('a crash of the database gives 503 until it is back, and breaks no promise', async () => {
    const { servers } = await twoFrontEnds();
    const witness = new Witness();
    const loads = servers.map(({ url }) => witness.load(url));
    await witness.underLoad();
    await postgres.crash();
    await Promise.all(loads);
    const whileDown = [await healthOf(servers[0]), await submit(servers[0].url, [newLeaf(), issuer])];
    await postgres.start();
    expect(whileDown).toMatchObject([503, { status: 503, body: { code: 'ERR_LOG_UNAVAILABLE' } }]);
    expect(await healthOf(servers[0])).toBe(200);
    await witness.audit(servers[1].url);
  });

  /** The front ends' connections end, so that new ones take up the setting. */
  const readOnly = (value) => `BEGIN READ WRITE; DO $$ BEGIN
    EXECUTE format('ALTER DATABASE %I SET default_transaction_read_only = ${value}', current_database()); END $$; COMMIT;
    SELECT pg_terminate_backend(pid, 5000) FROM pg_stat_activity WHERE datname = current_database() AND pid <> pg_backend_pid()`;
  const FAIL = `CREATE FUNCTION fail() RETURNS trigger LANGUAGE plpgsql AS $$ BEGIN RAISE disk_full; END $$;`;
  const MEND = 'DROP FUNCTION fail CASCADE';

  test.each([
    ['is read-only', readOnly('on'), readOnly('off'), 503],
    [
      'has no room for an entry',
      `${FAIL} CREATE TRIGGER fail BEFORE INSERT ON ct_entries FOR EACH ROW EXECUTE FUNCTION fail()`,
      MEND,
      200,
    ],
    [
      'has no room for a head',
      `${FAIL} CREATE TRIGGER fail BEFORE UPDATE ON ct_logs FOR EACH ROW EXECUTE FUNCTION fail()`,
      MEND,
      200,
    ],
    [
      'fails at the commit',
      `${FAIL} CREATE CONSTRAINT TRIGGER fail AFTER INSERT ON ct_entries INITIALLY DEFERRED FOR EACH ROW EXECUTE FUNCTION fail()`,
      MEND,
      200,
    ],
  ])(
    '/health is 503 while the database %s, and recovers with no submission',
    async (_, fault, cure, beforeAnyWrite) => {
      const database = await postgres.createDatabase();
      const server = await serve(withRoots(), ...ROOTS, '--database', database);
      const known = [newLeaf(), issuer];
      await submit(server.url, known);
      const head = await get(server.url, 'get-sth');

      await sql(database, fault);
      expect(await healthOf(server)).toBe(beforeAnyWrite);
      expect((await submit(server.url, [newLeaf(), issuer])).status).toBe(503);
      expect(await healthOf(server)).toBe(503);
      // This one needs no write, and so proves nothing.
      await submit(server.url, known);
      expect([await healthOf(server), await get(server.url, 'get-sth')]).toEqual([503, head]);

      await sql(database, cure);
      expect([await healthOf(server), await get(server.url, 'get-sth')]).toEqual([200, head]);
      expect((await sql(database, 'TABLE ct_entries')).rowCount).toBe(1);
      expect((await submit(server.url, [newLeaf(), issuer])).status).toBe(200);
    },
  );

  test('/health is 503 while a table is locked', async () => {
    const { database, servers } = await twoFrontEnds();
    const blocker = new pg.Client(database);
    await blocker.connect();
    await blocker.query('BEGIN; LOCK ct_entries IN SHARE MODE');
    const whileLocked = await healthOf(servers[0]);
    await blocker.end();
    expect([whileLocked, await healthOf(servers[0])]).toEqual([503, 200]);
  });

  test('front ends that are running when a backup is restored sign nothing more', async () => {
    const { database, servers } = await twoFrontEnds();
    const add = ({ url }) => submit(url, [newLeaf(), issuer]);
    await add(servers[0]);
    await sql(database, 'CREATE TABLE old_logs AS TABLE ct_logs; CREATE TABLE old_entries AS TABLE ct_entries');
    for (const server of servers) expect((await add(server)).status).toBe(200);
    await sql(
      database,
      `TRUNCATE ct_logs, ct_entries;
       INSERT INTO ct_logs OVERRIDING SYSTEM VALUE TABLE old_logs; INSERT INTO ct_entries TABLE old_entries`,
    );
    for (const server of servers) {
      expect([(await add(server)).status, (await fetch(`${server.url}/health`)).status]).toEqual([500, 500]);
      expect((await server.stop()).stderr).toContain('its tree has gone back');
    }
  });

  test('a front end does not start with another key, with none, or on a later schema', async () => {
    const { database } = await twoFrontEnds();
    const folder = folderWith({ 'other.pem': generateKey('P-256').export({ type: 'pkcs8', format: 'pem' }) });
    const attempt = (...args) => xct(folder, 'serve', '--port', '0', '--database', database, ...args).exited;
    expect(await attempt('--key', 'other.pem')).toEqual(refusal('but the key given has the ID'));
    expect(await attempt()).toEqual(refusal('it has a key already'));
    await sql(database, 'INSERT INTO ct_schema VALUES (1000)');
    expect(await attempt()).toEqual(refusal('schema version 1000'));
    expect(readdirSync(folder)).toEqual(['other.pem']);
  });
});
