import type { KeyObject } from 'node:crypto';
import { CTError } from './errors.js';
import type { Endpoints } from './log/api.js';
import type { FrontEnd } from './log/front-end.js';
import { openLogs } from './log/open-logs.js';
import { resolveSettings, type SettingsInput } from './log/settings.js';
import { checkOptionNames } from './options.js';
import type { Address, Listening } from './server/listen.js';
import type { StorageOptions } from './storage/open.js';
import { POLICY_OPTIONS } from './x509/policy.js';

export interface LogOptions extends SettingsInput, StorageOptions {}

export interface Log extends Endpoints {
  /** The log's ID in base64, as its SCTs give it. */
  readonly id: string;
  readonly publicKey: KeyObject;
  /** Serves the log over HTTP, by default on a free port of 127.0.0.1. Resolves to the URL that `/ct/v1/` follows. */
  listen(address?: { readonly port?: number; readonly host?: string }): Promise<string>;
  /** Finishes the submissions under way, stops listening, and closes the database. */
  close(): Promise<void>;
}

/**
 * Opens a log in this process. With neither `data` nor `database` it lives in memory, which suits a test.
 *
 * @example
 * const log = await createLog({ roots: readFileSync('root.pem') });
 * const sct = await log.addChain([leaf, intermediate]);
 * await log.close();
 */
export async function createLog(options: LogOptions = {}): Promise<Log> {
  checkOptionNames(options, [...POLICY_OPTIONS, 'prefix', 'key', 'password', 'maxEntries', 'data', 'database']);
  const { logs, close } = await openLogs(options, [resolveSettings(options)]);
  const [log] = logs as [FrontEnd];
  const servers: Promise<Listening>[] = [];
  let closing: Promise<void> | undefined;

  function whileOpen<Args extends unknown[], Result>(method: (...args: Args) => Promise<Result>): typeof method {
    return async (...args) => {
      if (closing !== undefined) throw new CTError('ERR_LOG_UNAVAILABLE', 'The log is closed.');
      return method.apply(log, args);
    };
  }

  async function listen(address: Address = {}): Promise<string> {
    checkOptionNames(address, ['port', 'host']);
    const server = import('./server/listen.js').then((server) => server.listen(logs, address));
    servers.push(server);
    return (await server).urlOf(log);
  }

  return {
    id: log.id.toString('base64'),
    publicKey: log.publicKey,
    addChain: whileOpen(log.addChain),
    addPreChain: whileOpen(log.addPreChain),
    getSTH: whileOpen(log.getSTH),
    getSTHConsistency: whileOpen(log.getSTHConsistency),
    getProofByHash: whileOpen(log.getProofByHash),
    getEntries: whileOpen(log.getEntries),
    getRoots: whileOpen(log.getRoots),
    getEntryAndProof: whileOpen(log.getEntryAndProof),
    listen: whileOpen(listen),
    close: () => (closing ??= Promise.allSettled(servers.map(async (server) => (await server).close())).then(close)),
  };
}
