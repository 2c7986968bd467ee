// Puts a gate on every client socket that trusts the default roots. A preload runs this, so all else is loaded late.
import { syncBuiltinESMExports } from 'node:module';
import tls, { type SecureContext, type SecureContextOptions } from 'node:tls';
import { type NewClient, type Tap, tapClients } from '../node-internals.js';
import { currentTrust } from '../trust.js';
import /* defer */ * as keeper from './keeper.js';
import type { Full, Setting } from './setting.js';

/** Shared by every copy of this package in a thread, of any version: add fields, and never change one. */
interface Hook {
  /** The contexts that were made without `ca`, and so trust the default roots. */
  readonly contexts: WeakMap<SecureContext, Pick<Setting, 'crl' | 'trustOfContext'>>;
  /** That of the copy that was installed last. */
  gateFor(client: NewClient, setting: Setting): Tap | undefined;
  full?: Full;
}

const HOOK = Symbol.for('@x/verify/hook');

/** Version 1.0.0 takes this for a sign that it is installed already, and puts its own judge here if it is given roots. */
const FIRST_JUDGE = Symbol.for('@x/verify/judge');

const shared: typeof tls & { [HOOK]?: Hook; [FIRST_JUDGE]?: Setting['firstJudge'] } = tls;

const gateFor: Hook['gateFor'] = (client, setting) => keeper.gateFor(client, setting);

function createHook(): Hook {
  const hook: Hook = { contexts: new WeakMap(), gateFor };
  Object.defineProperty(shared, HOOK, { value: hook });
  if (shared[FIRST_JUDGE] === undefined) {
    Object.defineProperty(shared, FIRST_JUDGE, {
      value: ({ failure }: { failure: Error }) => failure,
      configurable: true,
    });
  }

  tls.createSecureContext = new Proxy(tls.createSecureContext, {
    apply(create, self, args: [SecureContextOptions?]) {
      const context = Reflect.apply(create, self, args);
      if (!args[0]?.ca) hook.contexts.set(context, { crl: args[0]?.crl, trustOfContext: currentTrust() });
      return context;
    },
  });
  syncBuiltinESMExports();

  tapClients((client) => {
    const made = hook.contexts.get(client.context);
    return made && hook.gateFor(client, { ...made, full: hook.full, firstJudge: shared[FIRST_JUDGE] });
  });
  return hook;
}

export function currentFull(): Full | undefined {
  return shared[HOOK]?.full;
}

/** The wrappers stay for good: others may have wrapped them in turn. */
export function setHook(full: Full | undefined): void {
  Object.assign(shared[HOOK] ?? createHook(), { gateFor, full });
  // A test runner loads us into a realm that it tears down, while the hook lives on and could then load nothing.
  if (!(tls instanceof Object)) keeper.loadAll();
}
