// What this process was told at its start. It is noted as we are loaded, since a program may change its environment,
// its folder or its user before it connects.
import tls from 'node:tls';
import /* defer */ * as threads from 'node:worker_threads';
import { isWorker } from './internals.js';
import { type Contents, environment, isNode, readContents } from './settings.js';
import { state } from './state.js';

/** What chooses the store, for every thread of the process. */
interface StoreSettings {
  readonly flags: readonly string[];
  readonly SSL_CERT_FILE: string | undefined;
  readonly SSL_CERT_DIR: string | undefined;
}

export interface Start extends StoreSettings {
  readonly extraPath: string | undefined;
  /** Only before Node 22.15, which cannot list the roots that it took from the file. */
  readonly extraContents: Contents | undefined;
}

const STORE_FLAGS = ['--use-openssl-ca', '--use-bundled-ca'];
const HANDED_DOWN = '@x/fallback/store';

function ownStoreSettings(): StoreSettings {
  const given = [...(environment('NODE_OPTIONS') ?? '').split(/[\s"]+/), ...process.execArgv];
  return {
    flags: given.map((flag) => flag.replace(/=.*/s, '').replace(/_/g, '-')),
    SSL_CERT_FILE: environment('SSL_CERT_FILE'),
    SSL_CERT_DIR: environment('SSL_CERT_DIR'),
  };
}

/** A worker with its own `execArgv` or `env` runs on the store of the process, and has no other way to know which. */
function storeSettings(): StoreSettings {
  const inherited = isWorker() ? (threads.getEnvironmentData(HANDED_DOWN) as StoreSettings | undefined) : undefined;
  if (inherited !== undefined) return inherited;
  const own = ownStoreSettings();
  if (isNode() && own.flags.some((flag) => STORE_FLAGS.includes(flag))) threads.setEnvironmentData(HANDED_DOWN, own);
  return own;
}

export function start(): Start {
  const shared = state();
  if (shared.start !== undefined) return shared.start;
  const extraPath = environment('NODE_EXTRA_CA_CERTS') || undefined;
  const extraContents = extraPath && tls.getCACertificates === undefined ? readContents(extraPath) : undefined;
  shared.start = { ...storeSettings(), extraPath, extraContents };
  return shared.start;
}

/** For an entry, as it is loaded. Deno would ask for permissions that a mere import should not need. */
export function noteStart(): void {
  if (isNode()) start();
}

export function hasFlag(flag: string): boolean {
  return start().flags.includes(flag);
}

/** OpenSSL reads these when its store is first used, which may be before the program deletes one, or after it sets one. */
export function storeVariable(name: 'SSL_CERT_FILE' | 'SSL_CERT_DIR'): string | undefined {
  return environment(name) ?? start()[name];
}
