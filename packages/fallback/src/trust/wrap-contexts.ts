// Before Node 22.19 the default roots cannot be set. But every TLS client and server gets its context
// from `tls.createSecureContext`, so that is where they are put in.
import { createHash } from 'node:crypto';
import { syncBuiltinESMExports } from 'node:module';
import tls from 'node:tls';
import /* defer */ * as v8 from 'node:v8';
import { isFromConnect, isFromServer } from './internals.js';
import { state } from './state.js';

const MAX_SHARED_CONTEXTS = 16;

/** All that `createSecureContext` reads, besides `ca`, in the versions of Node that need this file. */
const CONTEXT_OPTIONS = [
  'allowPartialTrustChain',
  'cert',
  'ciphers',
  'clientCertEngine',
  'crl',
  'dhparam',
  'ecdhCurve',
  'honorCipherOrder',
  'key',
  'maxVersion',
  'minVersion',
  'passphrase',
  'pfx',
  'privateKeyEngine',
  'privateKeyIdentifier',
  'secureOptions',
  'secureProtocol',
  'sessionIdContext',
  'sessionTimeout',
  'sigalgs',
  'ticketKeys',
] as const;

/** The same for options that make the same context. Undefined for values that Node is about to refuse. */
function fingerprint(options: tls.SecureContextOptions): string | undefined {
  const defaults = [tls.DEFAULT_MIN_VERSION, tls.DEFAULT_MAX_VERSION, tls.DEFAULT_ECDH_CURVE, tls.DEFAULT_CIPHERS];
  try {
    const values = v8.serialize([defaults, CONTEXT_OPTIONS.map((name) => options[name])]);
    return createHash('sha256').update(values).digest('base64');
  } catch {
    return undefined;
  }
}

/** A sealed file's roots reach a client through the validator. A server has them only from Node's own store. */
function needsNodeStore(options: tls.SecureContextOptions): boolean {
  const facts = state().entry?.facts;
  return facts?.isSealed === true && facts.bundle?.isWhole === true && isFromServer(options);
}

/** Gives contexts without `ca` a list of roots, once there is one. Returns the function that sets the list. */
export function wrapCreateSecureContext(): (roots: readonly string[]) => void {
  const original = tls.createSecureContext;
  let ca: string[] | undefined;
  // Reading the roots costs as much as dozens of handshakes. In order of last use.
  const shared = new Map<string, tls.SecureContext>();

  function create(options: tls.SecureContextOptions): tls.SecureContext {
    // The prototype keeps options that are inherited.
    return original(Object.setPrototypeOf({ ...options, ca }, options));
  }

  function share(key: string, options: tls.SecureContextOptions): tls.SecureContext {
    const context = shared.get(key) ?? create(options);
    shared.delete(key);
    shared.set(key, context);
    const [oldest] = shared.keys();
    if (shared.size > MAX_SHARED_CONTEXTS && oldest !== undefined) shared.delete(oldest);
    return context;
  }

  tls.createSecureContext = function createSecureContext(given) {
    const options = given || {};
    if (ca === undefined || typeof options !== 'object' || options.ca || needsNodeStore(options))
      return original(given);
    // Any other caller may go on to change the context, with `addCACert` for one, and so must have its own.
    const key = isFromConnect(options) ? fingerprint(options) : undefined;
    return key === undefined ? create(options) : share(key, options);
  };
  syncBuiltinESMExports();

  return (roots) => {
    ca = [...roots];
    shared.clear();
  };
}
