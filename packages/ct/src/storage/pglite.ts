import { existsSync } from 'node:fs';
import { mkdir, rename, rm } from 'node:fs/promises';
import { join, resolve } from 'node:path';
import type { PGlite, Transaction } from '@electric-sql/pglite';
import type { Database, Queryable } from './database.js';
import { lockFolder } from './folder-lock.js';
import { CONVERSIONS, startEngine } from './pglite-engine.js';
import { keepRunning, type Running } from './pglite-restart.js';
import { corrupt } from './tables.js';

const CHECKPOINT_INTERVAL_MS = 30_000;

function queryable(connection: PGlite | Transaction): Queryable {
  return {
    query: async <Row>(sql: string, parameters: readonly unknown[] = []) =>
      (await connection.query<Row>(sql, [...parameters], CONVERSIONS)).rows,
  };
}

function wrap(running: Running, release?: () => Promise<void>): Database {
  let lastCheckpoint = performance.now();
  return {
    query: async (sql, parameters) => queryable(await running.engine()).query(sql, parameters),
    async transaction(work) {
      const engine = await running.engine();
      // PGlite has no background checkpointer: left alone, its write-ahead log grows until it closes.
      if (performance.now() - lastCheckpoint > CHECKPOINT_INTERVAL_MS) {
        lastCheckpoint = performance.now();
        await engine.exec('CHECKPOINT');
      }
      return engine.transaction((transaction) => work(queryable(transaction)));
    },
    close: () => running.close().finally(release),
  };
}

/** Made aside and then renamed, so that a first start that is cut short leaves no half of a database. */
async function create(path: string): Promise<void> {
  const draft = `${path}.new`;
  await rm(draft, { recursive: true, force: true });
  // PGlite makes files that anyone may write, whatever the umask.
  await mkdir(draft, { mode: 0o700 });
  await (await startEngine(draft)).close();
  await rename(draft, path);
}

/** Opens the database in a folder, which no other process may have open; or without one, a new one in memory. */
export async function openPGlite(folder?: string): Promise<Database> {
  if (folder === undefined) return wrap(await keepRunning());
  const release = await lockFolder(folder);
  try {
    const path = resolve(folder, 'pglite');
    if (!existsSync(path)) await create(path);
    // PGlite would begin a new database in its place.
    if (!existsSync(join(path, 'PG_VERSION'))) throw corrupt(`${path} has no PG_VERSION file`);
    return wrap(await keepRunning(path), release);
  } catch (error) {
    await release();
    throw error;
  }
}
