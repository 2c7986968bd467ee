// PostgreSQL stops when it cannot write its write-ahead log, and counts on being started again to replay it.
import { rm, writeFile } from 'node:fs/promises';
import { type Engine, startEngine } from './pglite-engine.js';

/** One segment of the write-ahead log. */
const ROOM_BYTES = 16 * 1024 * 1024;
const RETRY_MS = 1000;

async function hasRoom(path: string): Promise<boolean> {
  const trial = `${path}.room`;
  try {
    await writeFile(trial, Buffer.alloc(ROOM_BYTES), { mode: 0o600 });
    return true;
  } catch {
    return false;
  } finally {
    await rm(trial, { force: true });
  }
}

export interface Running {
  /** Rejects while it has stopped. */
  engine(): Promise<Engine>;
  close(): Promise<void>;
}

/** Starts an engine, in memory without a path. One that has stopped is replaced once its folder has room again. */
export async function keepRunning(path?: string): Promise<Running> {
  let engine = await startEngine(path);
  let attempt: Promise<unknown> = Promise.resolve();
  let nextAttempt = 0;

  async function stop(): Promise<void> {
    if (!engine.closed) await engine.close();
  }

  async function restart(folder: string): Promise<void> {
    if (!(await hasRoom(folder))) return;
    await stop();
    engine = await startEngine(folder);
  }

  return {
    async engine() {
      if (path !== undefined && engine.death !== undefined && performance.now() >= nextAttempt) {
        nextAttempt = Number.POSITIVE_INFINITY;
        attempt = restart(path).finally(() => {
          nextAttempt = performance.now() + RETRY_MS;
        });
      }
      await attempt;
      if (engine.death !== undefined) throw engine.death;
      return engine;
    },
    async close() {
      await Promise.allSettled([attempt]);
      nextAttempt = Number.POSITIVE_INFINITY;
      await stop();
    },
  };
}
