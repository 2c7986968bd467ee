// OpenSSL cannot be told a constraint, so it is never given a constrained root. A chain that needs one
// fails there, and gets a second hearing here. Whatever goes around this hook therefore fails closed,
// and a chain that OpenSSL accepts costs nothing.
import { syncBuiltinESMExports } from 'node:module';
import tls, { type SecureContext, type SecureContextOptions, TLSSocket } from 'node:tls';

export type Failure = Error & { readonly code?: string };

export interface Appeal {
  readonly socket: TLSSocket;
  /** OpenSSL's verdict. */
  readonly failure: Failure;
  readonly crl: SecureContextOptions['crl'];
  readonly rejectUnauthorized: boolean;
}

/** Gives the error that the connection is to have, or null if it is to be trusted. */
export type Judge = (appeal: Appeal) => Failure | null;

/** The parts of a socket that Node does not document. If they change, the appeals end. */
interface Internals {
  readonly _handle?: { verifyError(): Failure | null } | null;
  readonly _tlsOptions?: { readonly isServer?: boolean; readonly rejectUnauthorized?: boolean };
  readonly ssl?: { readonly _secureContext?: SecureContext } | null;
}

/** One hook for all copies of this package. */
const JUDGE = Symbol.for('@x/verify/judge');

const shared: typeof tls & { [JUDGE]?: Judge } = tls;

/** The contexts that were made without `ca`, and so trust the default roots. */
const defaultContexts = new WeakMap<SecureContext, Pick<SecureContextOptions, 'crl'>>();

function watchContexts(): void {
  const { createSecureContext } = tls;
  tls.createSecureContext = (options) => {
    const context = createSecureContext(options);
    if (!options?.ca) defaultContexts.set(context, { crl: options?.crl });
    return context;
  };
  syncBuiltinESMExports();
}

/** Runs just before Node asks for OpenSSL's verdict. Node goes on to check the host name, or to close the socket. */
function review(socket: TLSSocket & Internals): void {
  const { _handle: handle, _tlsOptions: options, ssl } = socket;
  const context = ssl?._secureContext && defaultContexts.get(ssl._secureContext);
  if (!handle || !options || options.isServer || !context) return;

  // After a renegotiation, the answer to the last handshake must not stand.
  Reflect.deleteProperty(handle, 'verifyError');
  const failure = handle.verifyError();
  if (!failure) return;
  const appeal = { socket, failure, crl: context.crl, rejectUnauthorized: options.rejectUnauthorized === true };
  const verdict = shared[JUDGE]?.(appeal);
  if (verdict !== undefined) handle.verifyError = () => verdict;
}

function watchHandshakes(): void {
  const { prototype } = TLSSocket;
  const own = Object.hasOwn(prototype, 'emit') ? prototype.emit : undefined;
  prototype.emit = function emit(this: TLSSocket, ...args: [string | symbol, ...unknown[]]): boolean {
    if (args[0] === 'secure') review(this);
    // Looked up each time, because `node:domain` and tracing libraries replace the inherited one later.
    return Reflect.apply(own ?? Object.getPrototypeOf(prototype).emit, this, args);
  };
}

export function isHooked(): boolean {
  return shared[JUDGE] !== undefined;
}

/** Makes `judge` hear every later appeal in this thread. */
export function setJudge(judge: Judge): void {
  if (!isHooked()) {
    watchContexts();
    watchHandshakes();
  }
  Object.defineProperty(shared, JUDGE, { value: judge, configurable: true });
}
