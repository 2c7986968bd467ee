import pg from 'pg';
import type { Database, Queryable } from './database.js';

const CONNECT_TIMEOUT_MS = 10_000;
const QUERY_TIMEOUT_MS = 60_000;

// A front end that freezes must not keep the others out for long. And whatever the server's
// default, a commit that has been answered must be on disk; a stronger setting is left alone.
const BEGIN = `
  BEGIN ISOLATION LEVEL READ COMMITTED;
  SET LOCAL idle_in_transaction_session_timeout = '15s';
  SELECT set_config('synchronous_commit', 'on', true) WHERE current_setting('synchronous_commit') = 'off'`;

/** A lost connection also fails the query that needed it, and is reported there. */
function ignoreLostConnection(): void {}

function queryable(connection: pg.Pool | pg.PoolClient): Queryable {
  return { query: async (sql, parameters = []) => (await connection.query(sql, [...parameters])).rows };
}

export function openPostgres(url: string): Database {
  const types = new pg.TypeOverrides();
  types.setTypeParser(pg.types.builtins.INT8, Number);
  const pool = new pg.Pool({
    connectionString: url,
    connectionTimeoutMillis: CONNECT_TIMEOUT_MS,
    query_timeout: QUERY_TIMEOUT_MS,
    types,
  });
  pool.on('error', ignoreLostConnection);
  pool.on('connect', (client) => client.on('error', ignoreLostConnection));

  return {
    ...queryable(pool),
    async transaction(work) {
      const client = await pool.connect();
      let committed = false;
      try {
        await client.query(BEGIN);
        const result = await work(queryable(client));
        await client.query('COMMIT');
        committed = true;
        return result;
      } finally {
        // Dropping the connection rolls back, in whatever state the failure left it.
        client.release(!committed);
      }
    },
    close: () => pool.end(),
  };
}
