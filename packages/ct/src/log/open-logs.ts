import type { KeyObject } from 'node:crypto';
import { invalidOption } from '../options.js';
import { openDatabase, type StorageOptions } from '../storage/open.js';
import { describeLog } from '../storage/registry.js';
import { logId } from '../x509/log-id.js';
import { FrontEnd } from './front-end.js';
import { startWithOwnKey } from './own-key.js';
import type { Settings } from './settings.js';

export interface OpenLogs {
  readonly logs: readonly FrontEnd[];
  /** Lets the submissions that are waiting finish, and closes the database. */
  close(): Promise<void>;
}

/** Said before the database is touched, so that a mistake binds no key to a prefix. */
function checkDistinct(settings: readonly Settings[]): void {
  const ids = settings.map(({ key }) => key && logId(key));
  for (const [index, { prefix }] of settings.entries()) {
    if (settings.findIndex((other) => other.prefix === prefix) < index) {
      throw invalidOption(`Each log needs a prefix of its own, but two have "${prefix}".`);
    }
    if (ids[index] !== undefined && ids.indexOf(ids[index]) < index) {
      throw invalidOption(`Each log needs a key of its own, but ${describeLog(prefix)} has another's.`);
    }
  }
}

/** Opens logs that share one database. */
export async function openLogs(storage: StorageOptions, settings: readonly Settings[]): Promise<OpenLogs> {
  checkDistinct(settings);
  if (storage.database !== undefined && storage.data === undefined && settings.some(({ key }) => key === undefined)) {
    throw invalidOption('A log on PostgreSQL needs a "key", or a "data" folder to keep one in.');
  }

  const database = await openDatabase(storage);
  const logs: FrontEnd[] = [];
  try {
    for (const each of settings) {
      const start = (key: KeyObject): Promise<FrontEnd> => FrontEnd.open(database, each, key);
      logs.push(await (each.key ? start(each.key) : startWithOwnKey(database, each.prefix, storage.data, start)));
    }
  } catch (error) {
    await database.close();
    throw error;
  }
  return {
    logs,
    async close() {
      await Promise.all(logs.map((log) => log.idle()));
      await database.close();
    },
  };
}
