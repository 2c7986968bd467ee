import { existsSync } from 'node:fs';
import { rename, rm } from 'node:fs/promises';
import { resolve } from 'node:path';
import { PGlite, type QueryOptions, type Transaction, types } from '@electric-sql/pglite';
import type { Database, Queryable } from './database.js';
import { lockFolder } from './folder-lock.js';

const BYTEA_ARRAY = 1001;
const CHECKPOINT_INTERVAL_MS = 30_000;

/** PostgreSQL's binary form of an array: one dimension from 1, no nulls, and each element after its length. */
function encodeByteaArray(elements: readonly Buffer[]): Buffer {
  const header = [1, 0, types.BYTEA, elements.length, 1];
  const bytes = Buffer.alloc(elements.reduce((sum, { length }) => sum + 4 + length, 4 * header.length));
  let offset = 0;
  for (const field of header) offset = bytes.writeInt32BE(field, offset);
  for (const element of elements) {
    offset = bytes.writeInt32BE(element.length, offset);
    offset += element.copy(bytes, offset);
  }
  return bytes;
}

// PGlite's own conversions go through hex a byte at a time. It sends bytes as a binary parameter,
// though its types speak only of strings.
const CONVERSIONS = {
  parsers: { [types.BYTEA]: (text: string) => Buffer.from(text.slice(2), 'hex') },
  serializers: { [types.BYTEA]: (bytes: Buffer) => bytes, [BYTEA_ARRAY]: encodeByteaArray },
} as unknown as QueryOptions;

function queryable(connection: PGlite | Transaction): Queryable {
  return {
    query: async <Row>(sql: string, parameters: readonly unknown[] = []) =>
      (await connection.query<Row>(sql, [...parameters], CONVERSIONS)).rows,
  };
}

function wrap(engine: PGlite, release?: () => Promise<void>): Database {
  let lastCheckpoint = performance.now();
  return {
    ...queryable(engine),
    async transaction(work) {
      // PGlite has no background checkpointer: left alone, its write-ahead log grows until it closes.
      if (performance.now() - lastCheckpoint > CHECKPOINT_INTERVAL_MS) {
        lastCheckpoint = performance.now();
        await engine.exec('CHECKPOINT');
      }
      return engine.transaction((transaction) => work(queryable(transaction)));
    },
    close: () => engine.close().finally(release),
  };
}

/** Made aside and then renamed, so that a first start that is cut short leaves no half of a database. */
async function create(path: string): Promise<void> {
  const draft = `${path}.new`;
  await rm(draft, { recursive: true, force: true });
  await (await PGlite.create(draft)).close();
  await rename(draft, path);
}

/** Opens the database in a folder, which no other process may have open; or without one, a new one in memory. */
export async function openPGlite(folder?: string): Promise<Database> {
  if (folder === undefined) return wrap(await PGlite.create());
  const release = await lockFolder(folder);
  try {
    const path = resolve(folder, 'pglite');
    if (!existsSync(path)) await create(path);
    return wrap(await PGlite.create(path), release);
  } catch (error) {
    await release();
    throw error;
  }
}
