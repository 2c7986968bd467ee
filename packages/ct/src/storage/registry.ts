import { CTError } from '../errors.js';
import { sha256 } from '../tree/hash.js';
import type { Queryable } from './database.js';
import type { Head } from './tables.js';

interface Registration {
  readonly id: number;
  readonly prefix: string;
  readonly publicKey: Buffer;
}

export function describeLog(prefix: string): string {
  return prefix === '' ? 'the log with no prefix' : `the log "${prefix}"`;
}

/** The public key of the log with this prefix, if the log has begun. */
export async function registeredKey(database: Queryable, prefix: string): Promise<Buffer | undefined> {
  const [row] = await database.query<{ key: Buffer }>('SELECT public_key AS key FROM ct_logs WHERE prefix = $1', [
    prefix,
  ]);
  return row?.key;
}

/**
 * Finds a log's row, or begins the log with the head given. A prefix and a key belong together
 * for good: another key would disown the log's promises, and a second tree under one key is a fork.
 */
export async function register(database: Queryable, prefix: string, publicKey: Buffer, empty: Head): Promise<number> {
  await database.query(
    `INSERT INTO ct_logs (prefix, public_key, tree_size, root_hash, signed_at, signature)
     VALUES ($1, $2, $3, $4, $5, $6) ON CONFLICT DO NOTHING`,
    [prefix, publicKey, empty.size, empty.rootHash, empty.timestamp, empty.signature],
  );
  const rows = await database.query<Registration>(
    'SELECT id, prefix, public_key AS "publicKey" FROM ct_logs WHERE prefix = $1 OR public_key = $2',
    [prefix, publicKey],
  );
  const own = rows.find((row) => row.prefix === prefix);
  if (own?.publicKey.equals(publicKey)) return own.id;

  const id = (key: Buffer): string => sha256(key).toString('base64');
  const problem = own
    ? `its ID is ${id(own.publicKey)}, but the key given has the ID ${id(publicKey)}. Give it its own key`
    : `its key belongs to ${describeLog(rows[0]?.prefix ?? '')}. Use that prefix, or another key`;
  throw new CTError('ERR_WRONG_LOG_KEY', `Cannot start ${describeLog(prefix)}: ${problem}.`);
}
