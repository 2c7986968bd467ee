// The key of a log that was given none. Its file is named for the log's ID, and the database says
// which is wanted: so a new database gets a new key, and never a second tree under an old one.
import { generateKeyPairSync, type KeyObject } from 'node:crypto';
import { mkdir, open, readFile, rm, writeFile } from 'node:fs/promises';
import { dirname, join } from 'node:path';
import { decodePrivateKey } from '@x/verify/pem';
import { CTError, messageOf } from '../errors.js';
import { invalidOption } from '../options.js';
import type { Queryable } from '../storage/database.js';
import { describeLog, registeredKey } from '../storage/registry.js';
import { sha256 } from '../tree/hash.js';
import { spkiOf } from '../x509/log-id.js';

function pathOf(folder: string, publicKey: Buffer): string {
  return join(folder, 'keys', `${sha256(publicKey).toString('hex')}.pem`);
}

async function syncFolder(folder: string): Promise<void> {
  if (process.platform === 'win32') return;
  const handle = await open(folder, 'r');
  await handle.sync().finally(() => handle.close());
}

/** The key is on disk before the database hears of it. */
async function save(key: KeyObject, path: string): Promise<void> {
  try {
    await mkdir(dirname(path), { recursive: true, mode: 0o700 });
    await writeFile(path, key.export({ type: 'pkcs8', format: 'pem' }), { mode: 0o600, flush: true });
    for (const folder of [dirname(path), join(path, '../..')]) await syncFolder(folder);
  } catch (cause) {
    throw invalidOption(`Cannot save a key for the log: ${messageOf(cause)}`, { cause });
  }
}

async function load(path: string, prefix: string): Promise<KeyObject> {
  try {
    return decodePrivateKey(await readFile(path));
  } catch (cause) {
    const problem = `it has a key already, which cannot be read (${messageOf(cause)}). Give it its own key`;
    throw new CTError('ERR_WRONG_LOG_KEY', `Cannot start ${describeLog(prefix)}: ${problem}.`, { cause });
  }
}

/** Starts a log with its key from the folder, or with a new key if the log is new. Without a folder, none is kept. */
export async function startWithOwnKey<Log>(
  database: Queryable,
  prefix: string,
  folder: string | undefined,
  start: (key: KeyObject) => Promise<Log>,
): Promise<Log> {
  const registered = await registeredKey(database, prefix);
  if (folder !== undefined && registered !== undefined) return start(await load(pathOf(folder, registered), prefix));

  const key = generateKeyPairSync('ec', { namedCurve: 'P-256' }).privateKey;
  if (folder === undefined) return start(key);
  const path = pathOf(folder, spkiOf(key));
  await save(key, path);
  try {
    return await start(key);
  } catch (error) {
    if (!(error instanceof CTError && error.code === 'ERR_WRONG_LOG_KEY')) throw error;
    // Another front end began the log first.
    await rm(path);
    return startWithOwnKey(database, prefix, folder, start);
  }
}
