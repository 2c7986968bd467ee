import { CTError } from '../errors.js';
import type { Database } from './database.js';

/** The statements that lead from one version of the schema to the next. */
export type Migration = readonly string[];

/** A database is at version N once the first N of these have run. Add to the end; never change one. */
export const MIGRATIONS: readonly Migration[] = [
  [
    `CREATE TABLE ct_logs (
      id integer GENERATED ALWAYS AS IDENTITY PRIMARY KEY,
      prefix text NOT NULL UNIQUE,
      public_key bytea NOT NULL UNIQUE,
      tree_size bigint NOT NULL,
      root_hash bytea NOT NULL,
      signed_at bigint NOT NULL,
      signature bytea NOT NULL
    )`,
    // parent_hashes holds those of the perfect subtrees that end with this leaf, from level 1 up.
    // No index begins with log_id, or a planner without statistics might scan a whole log by it.
    `CREATE TABLE ct_entries (
      log_id integer NOT NULL,
      leaf_index bigint NOT NULL,
      identity_hash bytea NOT NULL,
      leaf_hash bytea NOT NULL,
      parent_hashes bytea NOT NULL,
      leaf_input bytea NOT NULL,
      extra_data bytea NOT NULL,
      signed_at bigint NOT NULL,
      signature bytea NOT NULL,
      PRIMARY KEY (leaf_index, log_id),
      UNIQUE (identity_hash, log_id),
      UNIQUE (leaf_hash, log_id)
    )`,
    // Keys and signatures do not compress, so PostgreSQL need not try.
    'ALTER TABLE ct_entries ALTER leaf_input SET STORAGE EXTERNAL, ALTER extra_data SET STORAGE EXTERNAL',
  ],
];

/** Any number would do; every release must use the same one. */
const MIGRATION_LOCK = 6962;

/** Brings the schema up to date, wholly or not at all. Front ends that start together take turns. */
export function migrate(database: Database, migrations: readonly Migration[] = MIGRATIONS): Promise<void> {
  return database.transaction(async (transaction) => {
    await transaction.query('SELECT pg_advisory_xact_lock($1)', [MIGRATION_LOCK]);
    await transaction.query('CREATE TABLE IF NOT EXISTS ct_schema (version integer PRIMARY KEY)');
    const [row] = await transaction.query<{ version: number | null }>('SELECT max(version) AS version FROM ct_schema');
    let version = row?.version ?? 0;
    if (version > migrations.length) {
      throw new CTError(
        'ERR_SCHEMA_TOO_NEW',
        `The database has schema version ${version}, but this release knows only up to ${migrations.length}. Upgrade @x/ct.`,
      );
    }
    for (const statements of migrations.slice(version)) {
      for (const statement of statements) await transaction.query(statement);
      await transaction.query('INSERT INTO ct_schema VALUES ($1)', [++version]);
    }
  });
}
