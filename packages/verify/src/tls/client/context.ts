// The contexts of our clients. OpenSSL gets no roots, so it refuses any connection that goes around our verdict.
import tls, { type ConnectionOptions, type SecureContext } from 'node:tls';
import { Gate, type Keeper } from '../gate.js';
import { type NewClient, tapClients } from '../node-internals.js';

/** The options that Node reads only when it makes a context, and so ignores beside `secureContext`. */
const CONTEXT_OPTIONS = [
  'cert',
  'certificateCompression',
  'ciphers',
  'clientCertEngine',
  'ecdhCurve',
  'key',
  'maxVersion',
  'minVersion',
  'passphrase',
  'pfx',
  'privateKeyEngine',
  'privateKeyIdentifier',
  'secureOptions',
  'secureProtocol',
  'sigalgs',
];

/** Gives the context for a connection: one and the same for all that add nothing to the client's own options. */
export function shareContext(own: ConnectionOptions): (options: ConnectionOptions) => SecureContext {
  const create = (options: ConnectionOptions): SecureContext => tls.createSecureContext({ ...options, ca: [] });
  const defaults = (): string =>
    [tls.DEFAULT_MIN_VERSION, tls.DEFAULT_MAX_VERSION, tls.DEFAULT_CIPHERS, tls.DEFAULT_ECDH_CURVE].join();
  let shared = { context: own.secureContext ?? create(own), defaults: defaults() };
  return (options) => {
    if (options.secureContext) return options.secureContext;
    if (CONTEXT_OPTIONS.some((name) => Reflect.get(options, name) !== Reflect.get(own, name))) return create(options);
    if (shared.defaults !== defaults()) shared = { context: own.secureContext ?? create(own), defaults: defaults() };
    return shared.context;
  };
}

const KEEPER = Symbol('keeper');
let isTapped = false;

function gateFor(client: NewClient): Gate | undefined {
  const createKeeper: (() => Keeper) | undefined = Reflect.get(client.context, KEEPER);
  return createKeeper && new Gate(client, createKeeper());
}

/**
 * A stand-in for `context`, such that every socket made with it has a gate. The gate goes with the options, not with
 * the socket that we are given, because a mock lets a request through by connecting again with a copy of them.
 */
export function withGate(context: SecureContext, createKeeper: () => Keeper): SecureContext {
  if (!isTapped) tapClients(gateFor);
  isTapped = true;
  const standIn = { context: context.context, [KEEPER]: createKeeper };
  return standIn;
}
