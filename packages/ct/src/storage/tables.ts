import { CTError } from '../errors.js';
import { HASH_LENGTH } from '../tree/hash.js';
import type { PerfectSubtree } from '../tree/shape.js';
import type { Queryable } from './database.js';

/** A signature, and the time that it vouches for in milliseconds since 1970. */
export interface Stamp {
  readonly timestamp: number;
  readonly signature: Buffer;
}

export interface Head extends Stamp {
  readonly size: number;
  readonly rootHash: Buffer;
}

export interface Entry {
  readonly leafInput: Buffer;
  readonly extraData: Buffer;
}

export interface Submission extends Entry, Stamp {
  /** The same for every submission of the same thing. */
  readonly identity: Buffer;
}

export interface Leaf extends Submission {
  readonly index: number;
  readonly leafHash: Buffer;
  readonly parentHashes: Buffer;
}

const HEAD = 'SELECT tree_size AS size, root_hash AS "rootHash", signed_at AS timestamp, signature FROM ct_logs';

export function corrupt(problem: string): CTError {
  return new CTError('ERR_DATABASE_CORRUPT', `The log's database is damaged: ${problem}.`);
}

/** The rows of one log. */
export class Tables {
  readonly #connection: Queryable;
  readonly #logId: number;

  constructor(connection: Queryable, logId: number) {
    this.#connection = connection;
    this.#logId = logId;
  }

  /** In every statement, $1 is the log. */
  #query<Row extends object>(sql: string, ...parameters: unknown[]): Promise<Row[]> {
    return this.#connection.query<Row>(sql, [this.#logId, ...parameters]);
  }

  /** With `lock`, every other writer of this log waits until the transaction ends. */
  async head({ lock = false } = {}): Promise<Head> {
    const [head] = await this.#query<Head>(`${HEAD} WHERE id = $1 ${lock ? 'FOR UPDATE' : ''}`);
    if (head === undefined) throw corrupt('it has no tree head');
    return head;
  }

  async setHead({ size, rootHash, timestamp, signature }: Head): Promise<void> {
    const sql = 'UPDATE ct_logs SET tree_size = $2, root_hash = $3, signed_at = $4, signature = $5 WHERE id = $1';
    await this.#query(sql, size, rootHash, timestamp, signature);
  }

  stamps(identities: readonly Buffer[]): Promise<(Stamp & { readonly identity: Buffer })[]> {
    return this.#query(
      `SELECT identity_hash AS identity, signed_at AS timestamp, signature FROM ct_entries
       WHERE log_id = $1 AND identity_hash = ANY ($2::bytea[])`,
      identities,
    );
  }

  async insert(leaves: readonly Leaf[]): Promise<void> {
    const column = (name: keyof Leaf): unknown[] => leaves.map((leaf) => leaf[name]);
    await this.#query(
      `INSERT INTO ct_entries
         (log_id, leaf_index, signed_at, identity_hash, leaf_hash, parent_hashes, leaf_input, extra_data, signature)
       SELECT $1, * FROM unnest
         ($2::bigint[], $3::bigint[], $4::bytea[], $5::bytea[], $6::bytea[], $7::bytea[], $8::bytea[], $9::bytea[])`,
      ...(['index', 'timestamp', 'identity', 'leafHash', 'parentHashes'] as const).map(column),
      ...(['leafInput', 'extraData', 'signature'] as const).map(column),
    );
  }

  /** Fails where `insert` would, and keeps nothing. Only within a transaction. */
  async tryInsert(leaves: readonly Leaf[]): Promise<void> {
    await this.#connection.query('SAVEPOINT trial');
    await this.insert(leaves);
    await this.#connection.query('SET CONSTRAINTS ALL IMMEDIATE');
    await this.#connection.query('ROLLBACK TO trial');
  }

  /** Fails where a table is read-only, locked or denied to us. It touches no row. Only within a transaction. */
  async checkPermission(): Promise<void> {
    await this.#connection.query("SET LOCAL lock_timeout = '2s'");
    await this.insert([]);
    await this.#query('UPDATE ct_logs SET tree_size = tree_size WHERE id = $1 AND false');
  }

  /** The entries from `first` to `last`, both included, all of which must be in the tree. */
  async entries(first: number, last: number): Promise<Entry[]> {
    const entries = await this.#query<Entry>(
      `SELECT leaf_input AS "leafInput", extra_data AS "extraData" FROM ct_entries
       WHERE log_id = $1 AND leaf_index BETWEEN $2 AND $3 ORDER BY leaf_index`,
      first,
      last,
    );
    if (entries.length !== last - first + 1) throw corrupt(`some of the entries ${first} to ${last} are missing`);
    return entries;
  }

  async indexOf(leafHash: Buffer): Promise<number | undefined> {
    const sql = 'SELECT leaf_index AS index FROM ct_entries WHERE log_id = $1 AND leaf_hash = $2';
    const [row] = await this.#query<{ index: number }>(sql, leafHash);
    return row?.index;
  }

  /** Reads one row for each subtree, in one query, and returns the means to look their hashes up. */
  async hashes(subtrees: readonly PerfectSubtree[]): Promise<(subtree: PerfectSubtree) => Buffer> {
    const rows = await this.#query<{ last: number; hashes: Buffer }>(
      `SELECT leaf_index AS last, leaf_hash || parent_hashes AS hashes FROM ct_entries
       WHERE log_id = $1 AND leaf_index = ANY ($2::bigint[])`,
      subtrees.map(({ last }) => last),
    );
    const byLast = new Map(rows.map(({ last, hashes }) => [last, hashes]));
    return ({ level, last }) => {
      const hash = byLast.get(last)?.subarray(level * HASH_LENGTH, (level + 1) * HASH_LENGTH);
      if (hash?.length !== HASH_LENGTH) throw corrupt(`the hashes of entry ${last} are missing`);
      return hash;
    };
  }
}
