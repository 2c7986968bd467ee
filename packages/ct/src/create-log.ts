import type { KeyObject } from 'node:crypto';
import { CTError } from './errors.js';
import type { Endpoints } from './log/api.js';
import type { FrontEnd } from './log/front-end.js';
import { openLogs } from './log/open-logs.js';
import { resolveSettings, type SettingsInput } from './log/settings.js';
import type { Address, Listening } from './server/listen.js';
import type { StorageOptions } from './storage/open.js';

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
 * const log = await createLog({ roots: new TrustStore([root]) });
 * const sct = await log.addChain([leaf, intermediate]);
 * await log.close();
 */
export async function createLog(options: LogOptions = {}): Promise<Log> {
  const { logs, close } = await openLogs(options, [resolveSettings(options)]);
  const [log] = logs as [FrontEnd];
  const servers: Promise<Listening>[] = [];
  let closing: Promise<void> | undefined;

  async function listen(address: Address = {}): Promise<string> {
    if (closing !== undefined) throw new CTError('ERR_LOG_UNAVAILABLE', 'The log is closed.');
    const server = import('./server/listen.js').then((server) => server.listen(logs, address));
    servers.push(server);
    return (await server).urlOf(log);
  }

  return {
    id: log.id.toString('base64'),
    publicKey: log.publicKey,
    addChain: log.addChain.bind(log),
    addPreChain: log.addPreChain.bind(log),
    getSTH: log.getSTH.bind(log),
    getSTHConsistency: log.getSTHConsistency.bind(log),
    getProofByHash: log.getProofByHash.bind(log),
    getEntries: log.getEntries.bind(log),
    getRoots: log.getRoots.bind(log),
    getEntryAndProof: log.getEntryAndProof.bind(log),
    listen,
    close: () => (closing ??= Promise.allSettled(servers.map(async (server) => (await server).close())).then(close)),
  };
}
