import { generateKeyPairSync, type KeyObject, randomUUID } from 'node:crypto';
import { existsSync } from 'node:fs';
import { link, mkdir, open, readFile, rm, writeFile } from 'node:fs/promises';
import { dirname, join } from 'node:path';
import { decodePrivateKey } from '@x/verify/pem';
import { CTError, messageOf } from '../errors.js';
import type { Queryable } from '../storage/database.js';
import { describeLog, isRegistered } from '../storage/registry.js';
import { checkLogKey } from '../wire/signature.js';

function generateKey(): KeyObject {
  return generateKeyPairSync('ec', { namedCurve: 'P-256' }).privateKey;
}

async function syncFolder(folder: string): Promise<void> {
  if (process.platform === 'win32') return;
  const handle = await open(folder, 'r');
  await handle.sync().finally(() => handle.close());
}

/** The file appears whole and on disk, or not at all. Of two front ends that race, the first wins. */
async function writeNewKey(path: string): Promise<void> {
  const draft = `${path}.${randomUUID()}`;
  await mkdir(dirname(path), { recursive: true, mode: 0o700 });
  try {
    await writeFile(draft, generateKey().export({ type: 'pkcs8', format: 'pem' }), { mode: 0o600, flush: true });
    await link(draft, path);
  } catch (error) {
    if (!existsSync(path)) throw error;
  } finally {
    await rm(draft, { force: true });
  }
  await syncFolder(dirname(path));
}

/** The key of a log that was given none: made on its first start, and kept in the data folder if there is one. */
export async function ownKey(database: Queryable, prefix: string, folder: string | undefined): Promise<KeyObject> {
  if (folder === undefined) return generateKey();
  const path = join(folder, prefix === '' ? 'key.pem' : `${encodeURIComponent(prefix)}.key.pem`);
  if ((await isRegistered(database, prefix)) && !existsSync(path)) {
    const problem = `it has a key already, which is not at ${path}. Give it its own key`;
    throw new CTError('ERR_WRONG_LOG_KEY', `Cannot start ${describeLog(prefix)}: ${problem}.`);
  }
  try {
    if (!existsSync(path)) await writeNewKey(path);
    const key = decodePrivateKey(await readFile(path));
    checkLogKey(key);
    return key;
  } catch (cause) {
    throw new CTError('ERR_INVALID_OPTION', `Cannot use ${path} as the log's key: ${messageOf(cause)}`, { cause });
  }
}
