import { afterAll, afterEach, beforeAll, describe, expect, jest, test } from '@jest/globals';
import fc from 'fast-check';
import { openDatabase } from '../../src/storage/open.js';
import { MIGRATIONS, migrate } from '../../src/storage/schema.js';
import { StoredTree } from '../../src/storage/stored-tree.js';
import { leafHash, MTH, PATH, PROOF, sha256 } from '../support/rfc6962.js';

let database;
beforeAll(async () => {
  database = await openDatabase({});
});
afterAll(() => database.close());
afterEach(() => jest.restoreAllMocks());

const hex = (hashes) => hashes.map((hash) => hash.toString('hex'));
function signer(key) {
  const sign = ({ size, timestamp, rootHash }) => sha256(Buffer.from(`${key} ${size} ${timestamp}`), rootHash);
  return { publicKey: Buffer.from(key), sign, verify: (head) => sign(head).equals(head.signature) };
}
const open = (prefix, through = database) => StoredTree.open(through, prefix, signer(prefix));

function submission(text, timestamp = 1) {
  const leafInput = Buffer.from(text);
  return {
    identity: sha256(leafInput),
    leafInput,
    extraData: Buffer.of(),
    timestamp,
    signature: Buffer.from(`${text} ${timestamp}`),
  };
}
const submissions = (from, length) => Array.from({ length }, (_, index) => submission(`leaf ${from + index}`));

test("however the leaves are batched, heads and proofs at every earlier size are the RFC's", async () => {
  let logs = 0;
  const batches = fc.array(fc.integer({ min: 1, max: 40 }), { minLength: 1, maxLength: 5 });
  const property = fc.asyncProperty(
    batches,
    fc.array(fc.tuple(fc.nat(), fc.nat()), { minLength: 4 }),
    async (sizes, picks) => {
      const tree = await open(`property-${logs++}`);
      const leaves = [];
      for (const size of sizes) {
        const batch = submissions(leaves.length, size);
        await tree.append(batch);
        leaves.push(...batch.map(({ leafInput }) => leafInput));
        expect(await tree.head()).toMatchObject({ size: leaves.length, rootHash: MTH(leaves) });
      }
      for (const [one, other] of picks) {
        const size = 1 + (one % leaves.length);
        const index = other % size;
        const then = leaves.slice(0, size);
        expect(await tree.indexOf(leafHash(leaves[index]))).toBe(index);
        expect(hex(await tree.inclusionProof(index, size))).toEqual(hex(PATH(index, then)));
        expect(hex(await tree.consistencyProof(index + 1, size))).toEqual(hex(PROOF(index + 1, then)));
      }
    },
  );
  await fc.assert(property, { seed: 6962, numRuns: 12 });
});

test('a proof reads O(log n) rows in one query, and a batch takes as many statements as one entry', async () => {
  const queries = [];
  const counting = (connection) => ({
    async query(...statement) {
      const rows = await connection.query(...statement);
      queries.push(rows.length);
      return rows;
    },
    transaction: (work) => connection.transaction((transaction) => work(counting(transaction))),
  });
  const cost = async (work) => {
    queries.length = 0;
    await work();
    return [...queries];
  };
  const tree = await open('counted', counting(database));
  const one = await cost(() => tree.append(submissions(0, 1)));
  expect(await cost(() => tree.append(submissions(1, 1022)))).toHaveLength(one.length);
  for (const proof of [() => tree.inclusionProof(5, 1023), () => tree.consistencyProof(333, 1023)]) {
    const rows = await cost(proof);
    expect(rows).toHaveLength(1);
    expect(rows[0]).toBeLessThanOrEqual(20);
  }
});

test('the first submission of a thing answers for the rest, in its batch and later', async () => {
  const tree = await open('duplicates');
  const first = await tree.append([submission('a', 1), submission('a', 2), submission('b', 3)]);
  const head = await tree.head();
  const later = await tree.append([submission('b', 4), submission('a', 5)]);
  expect([...first, ...later].map(({ signature }) => String(signature))).toEqual(['a 1', 'a 1', 'b 3', 'b 3', 'a 1']);
  expect(later.map(({ timestamp }) => timestamp)).toEqual([3, 1]);
  expect(await tree.head()).toEqual({ ...head, size: 2 });
});

test('stores every byte as it is', async () => {
  const tree = await open('bytes');
  const entry = { leafInput: Buffer.from([...Array(256).keys()]), extraData: Buffer.from('\\x00"},{NULL\'') };
  await tree.append([{ ...submission('any'), ...entry }]);
  expect(await tree.entries(0, 0)).toEqual([entry]);
});

test('a batch that fails half way leaves nothing', async () => {
  const tree = await open('atomic');
  await database.query("ALTER TABLE ct_logs ADD CONSTRAINT stuck CHECK (prefix <> 'atomic' OR tree_size = 0)");
  await expect(tree.append(submissions(0, 3))).rejects.toMatchObject({ code: 'ERR_DATABASE' });
  await database.query('ALTER TABLE ct_logs DROP CONSTRAINT stuck');
  expect(await tree.indexOf(leafHash(Buffer.from('leaf 0')))).toBeUndefined();
  await tree.append(submissions(1, 1));
  expect(await tree.head()).toMatchObject({ size: 1, rootHash: leafHash(Buffer.from('leaf 1')) });
});

test("a head's time is after the last head's and no earlier than its entries', when the clock goes back", async () => {
  const tree = await open('clock');
  const { timestamp } = await tree.head();
  jest.spyOn(Date, 'now').mockReturnValue(timestamp - 60_000);
  await tree.append([submission('a')]);
  expect((await tree.head()).timestamp).toBe(timestamp + 1);
  await tree.append([submission('b', timestamp + 500)]);
  expect((await tree.head()).timestamp).toBe(timestamp + 500);
});

test('a quiet log signs the same tree again once its head is an hour old', async () => {
  const tree = await open('quiet');
  await tree.append(submissions(0, 3));
  const head = await tree.head();
  const clock = jest.spyOn(Date, 'now').mockReturnValue(head.timestamp + 3_600_000);
  expect(await tree.head()).toEqual(head);
  clock.mockReturnValue(head.timestamp + 3_600_001);
  const again = { ...head, timestamp: head.timestamp + 3_600_001 };
  expect(await tree.head()).toEqual({ ...again, signature: signer('quiet').sign(again) });
});

test.each([
  ['changed', 'UPDATE ct_entries SET leaf_hash = sha256(leaf_hash)'],
  ['lost', 'DELETE FROM ct_entries'],
])('neither grows nor opens a tree whose last leaf was %s', async (prefix, damage) => {
  const tree = await open(prefix);
  await tree.append(submissions(0, 3));
  await database.query(`${damage} WHERE leaf_index = 2 AND log_id = (SELECT id FROM ct_logs WHERE prefix = $1)`, [
    prefix,
  ]);
  await expect(tree.append(submissions(3, 1))).rejects.toMatchObject({ code: 'ERR_DATABASE_CORRUPT' });
  await expect(open(prefix)).rejects.toMatchObject({ code: 'ERR_DATABASE_CORRUPT' });
});

describe('a database that goes back, as after a restore or a failover,', () => {
  const CORRUPT = { code: 'ERR_DATABASE_CORRUPT' };

  async function restore(prefix, { size, rootHash, timestamp, signature }) {
    const [{ id }] = await database.query(
      `UPDATE ct_logs SET tree_size = $2, root_hash = $3, signed_at = $4, signature = $5 WHERE prefix = $1 RETURNING id`,
      [prefix, size, rootHash, timestamp, signature],
    );
    await database.query('DELETE FROM ct_entries WHERE log_id = $1 AND leaf_index >= $2', [id, size]);
  }

  test('gets no head and no entry from those who wrote or read the later tree, however it grows again', async () => {
    const [writer, reader] = [await open('restored'), await open('restored')];
    await writer.append(submissions(0, 3));
    const backup = await writer.head();
    await writer.append(submissions(3, 2));
    expect(await reader.size()).toBe(5);
    await restore('restored', backup);

    const newcomer = await open('restored');
    for (const more of [[], submissions(10, 2), submissions(12, 4)]) {
      await newcomer.append(more);
      for (const tree of [writer, reader]) {
        await expect(tree.head()).rejects.toMatchObject(CORRUPT);
        await expect(tree.append(submissions(20, 1))).rejects.toMatchObject(CORRUPT);
      }
    }
  });

  test('is not opened if its head was made to fit without the key', async () => {
    const tree = await open('trimmed');
    await tree.append(submissions(0, 3));
    await restore('trimmed', { ...(await tree.head()), size: 1, rootHash: leafHash(Buffer.from('leaf 0')) });
    await expect(open('trimmed')).rejects.toMatchObject(CORRUPT);
  });
});

test('PGlite is given a checkpoint now and then, which keeps its write-ahead log short', async () => {
  const tree = await open('checkpoints');
  const checkpoint = () => database.query('SELECT checkpoint_lsn::text FROM pg_control_checkpoint()');
  const before = await checkpoint();
  jest.spyOn(performance, 'now').mockReturnValue(performance.now() + 31_000);
  await tree.append(submissions(0, 1));
  expect(await checkpoint()).not.toEqual(before);
});

test('a prefix keeps its key, and a key its prefix', async () => {
  await open('owned');
  await expect(StoredTree.open(database, 'owned', signer('another key'))).rejects.toMatchObject({
    code: 'ERR_WRONG_LOG_KEY',
    message: expect.stringContaining(sha256(Buffer.from('owned')).toString('base64')),
  });
  await expect(StoredTree.open(database, 'second', signer('owned'))).rejects.toMatchObject({
    code: 'ERR_WRONG_LOG_KEY',
    message: expect.stringContaining('belongs to the log "owned"'),
  });
});

describe('migrations', () => {
  const next = [...MIGRATIONS, ['CREATE TABLE added (value integer)'], ['INSERT INTO added VALUES (1)']];

  test('one that fails leaves the schema as it was', async () => {
    await expect(migrate(database, [...next, ['NONSENSE']])).rejects.toMatchObject({ code: 'ERR_DATABASE' });
    expect(await database.query("SELECT to_regclass('added') AS found")).toEqual([{ found: null }]);
    await migrate(database);
  });

  test('those that are missing run once, in order, and then this release refuses the database', async () => {
    await migrate(database, next);
    await migrate(database, next);
    expect(await database.query('SELECT value FROM added')).toEqual([{ value: 1 }]);
    await expect(migrate(database)).rejects.toMatchObject({ code: 'ERR_SCHEMA_TOO_NEW' });
  });
});
