// A database that any release wrote must open in every later one. Each version of the schema
// leaves a dump in fixtures/, and beside it what that log had promised.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { PGlite } from '@electric-sql/pglite';
import { afterAll, beforeAll, describe, expect, test } from '@jest/globals';
import { TrustStore } from '@x/verify';
import { createLog } from '../../src/index.js';
import { MIGRATIONS } from '../../src/storage/schema.js';
import { key } from '../fixtures/key.js';
import { cleanUp, folderWith } from '../support/command.js';
import { ders, issuer, newLeaf, root } from '../support/pki.js';
import { sql, startPostgres } from '../support/postgres.js';
import { MTH, PROOF } from '../support/rfc6962.js';

let postgres;
beforeAll(async () => {
  postgres = await startPostgres();
});
afterAll(() => Promise.all([postgres.remove(), cleanUp()]));

const fixture = (name) => readFileSync(new URL(`../fixtures/${name}`, import.meta.url), 'utf8');

const RESTORE = {
  async PGlite(dump) {
    const data = folderWith();
    const engine = await PGlite.create(join(data, 'pglite'));
    await engine.exec(dump);
    await engine.close();
    // No other major version of PostgreSQL reads these files: a PGlite that has one needs a conversion first.
    expect(readFileSync(join(data, 'pglite/PG_VERSION'), 'utf8')).toBe('19\n');
    return { data };
  },
  async PostgreSQL(dump) {
    const database = await postgres.createDatabase();
    await sql(database, dump);
    return { database };
  },
};

describe.each(MIGRATIONS.map((_, index) => index + 1))('a database of schema version %i', (version) => {
  test.each(Object.keys(RESTORE))('keeps its tree and its SCTs, and grows, on %s', async (engine) => {
    const old = JSON.parse(fixture(`schema-${version}.json`));
    const storage = await RESTORE[engine](fixture(`schema-${version}.sql`));
    const log = await createLog({ ...storage, prefix: 'old', key, roots: new TrustStore([old.root, root.der]) });
    try {
      for (const { method, leaf, sct } of old.submissions) expect(await log[method]([leaf, old.issuer])).toEqual(sct);
      const size = old.submissions.length;
      expect(await log.getSTH()).toMatchObject({ tree_size: size, sha256_root_hash: old.rootHash });

      await log.addChain(ders(newLeaf(), issuer));
      const leaves = (await log.getEntries(0, size)).entries.map((entry) => Buffer.from(entry.leaf_input, 'base64'));
      expect(MTH(leaves.slice(0, size)).toString('base64')).toBe(old.rootHash);
      expect((await log.getSTH()).sha256_root_hash).toBe(MTH(leaves).toString('base64'));
      const consistency = PROOF(size, leaves).map((hash) => hash.toString('base64'));
      expect(await log.getSTHConsistency(size, size + 1)).toEqual({ consistency });
    } finally {
      await log.close();
    }
  });
});
