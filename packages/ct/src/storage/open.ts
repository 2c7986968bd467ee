import { CTError, messageOf } from '../errors.js';
import { invalidOption } from '../options.js';
import type { Database } from './database.js';
import { migrate } from './schema.js';

export interface StorageOptions {
  /** A folder for the keys that are made, and for the entries unless `database` is given. */
  readonly data?: string;
  /** A `postgres://` URL. */
  readonly database?: string;
}

/** Each engine is loaded only when it is chosen. */
async function connect({ data, database }: StorageOptions): Promise<Database> {
  if (data !== undefined && (typeof data !== 'string' || data === ''))
    throw invalidOption("data must be a folder's path.");
  if (database === undefined) return (await import('./pglite.js')).openPGlite(data);
  // The URL may hold a password, so no message repeats it.
  if (!/^postgres(ql)?:\/\//.test(database)) {
    throw invalidOption('The database must be a URL that begins with postgres://.');
  }
  return (await import('./postgres.js')).openPostgres(database);
}

/** Gives the drivers' many errors one code. */
function failure(what: string): (cause: unknown) => never {
  return (cause) => {
    throw cause instanceof CTError ? cause : new CTError('ERR_DATABASE', `${what}: ${messageOf(cause)}`, { cause });
  };
}

/** Opens PostgreSQL, or PGlite in a folder, or PGlite in memory, with the schema up to date. */
export async function openDatabase(options: StorageOptions): Promise<Database> {
  const name = options.database === undefined ? `the database in ${options.data ?? 'memory'}` : 'PostgreSQL';
  const cannotOpen = failure(`Cannot open ${name}`);
  const database = await connect(options).catch(cannotOpen);
  await migrate(database).catch(async (cause) => {
    await database.close();
    cannotOpen(cause);
  });

  const failed = failure('The database failed');
  return {
    query: <Row extends object>(sql: string, parameters?: readonly unknown[]) =>
      database.query<Row>(sql, parameters).catch(failed),
    transaction: (work) => database.transaction(work).catch(failed),
    close: () => database.close(),
  };
}
