// Before Node 22.19 the default roots cannot be set. But every TLS client and server gets its context
// from `tls.createSecureContext`, so that is where they are put in.
import { syncBuiltinESMExports } from 'node:module';
import tls from 'node:tls';
import { isFromServer } from './internals.js';
import { SharedContexts } from './shared-contexts.js';
import { state } from './state.js';

/** A sealed file's roots reach a client through the validator. A server has them only from Node's own store. */
function needsNodeStore(options: tls.SecureContextOptions): boolean {
  const facts = state().entry?.facts;
  return facts?.isSealed === true && facts.bundle?.isWhole === true && isFromServer(options);
}

/** Gives contexts without `ca` a list of roots, once there is one. Returns the function that sets the list. */
export function wrapCreateSecureContext(): (roots: readonly string[]) => void {
  const original = tls.createSecureContext;
  let contexts: SharedContexts | undefined;

  tls.createSecureContext = function createSecureContext(given) {
    const options = given || {};
    const isLeftAlone = typeof options !== 'object' || options.ca || needsNodeStore(options);
    return contexts === undefined || isLeftAlone ? original(given) : contexts.for(options);
  };
  syncBuiltinESMExports();

  return (roots) => {
    contexts = new SharedContexts(original, roots);
  };
}
