/** On either engine, `bytea` is read as a Buffer and `bigint` as a number. */
export interface Queryable {
  query<Row extends object>(sql: string, parameters?: readonly unknown[]): Promise<Row[]>;
}

/** What the log needs of PGlite or PostgreSQL. The SQL is the same for both. */
export interface Database extends Queryable {
  /** Resolves only once the work is committed. Each statement sees all that was committed before it began. */
  transaction<Result>(work: (transaction: Queryable) => Promise<Result>): Promise<Result>;
  close(): Promise<void>;
}
