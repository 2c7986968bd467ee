// A context that is given its roots one by one costs as much as dozens of handshakes, so connections share them.
import /* defer */ * as crypto from 'node:crypto';
import tls from 'node:tls';
import /* defer */ * as v8 from 'node:v8';
import { isFromConnect } from './internals.js';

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
  const values = CONTEXT_OPTIONS.map((name) => options[name]);
  // Most connections set nothing else, and then there is no secret to hash.
  if (values.every((value) => value === undefined || value === tls.DEFAULT_CIPHERS)) {
    return JSON.stringify([defaults, values]);
  }
  try {
    return crypto
      .createHash('sha256')
      .update(v8.serialize([defaults, values]))
      .digest('base64');
  } catch {
    return undefined;
  }
}

/** Makes contexts that trust one list of roots. */
export class SharedContexts {
  readonly #original: typeof tls.createSecureContext;
  readonly #ca: string[];
  /** In order of last use. */
  readonly #shared = new Map<string, tls.SecureContext>();

  constructor(original: typeof tls.createSecureContext, roots: readonly string[]) {
    this.#original = original;
    this.#ca = [...roots];
  }

  for(options: tls.SecureContextOptions): tls.SecureContext {
    // Any other caller may go on to change the context, with `addCACert` for one, and so must have its own.
    const key = isFromConnect(options) ? fingerprint(options) : undefined;
    if (key === undefined) return this.#create(options);
    const context = this.#shared.get(key) ?? this.#create(options);
    this.#shared.delete(key);
    this.#shared.set(key, context);
    const [oldest] = this.#shared.keys();
    if (this.#shared.size > MAX_SHARED_CONTEXTS && oldest !== undefined) this.#shared.delete(oldest);
    return context;
  }

  #create(options: tls.SecureContextOptions): tls.SecureContext {
    // The prototype keeps options that are inherited.
    return this.#original.call(tls, Object.setPrototypeOf({ ...options, ca: this.#ca }, options));
  }
}
