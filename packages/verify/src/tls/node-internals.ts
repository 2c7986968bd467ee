// Every undocumented part of Node that this package touches. test/tls/node-internals.test.ts pins each of them.
// Nearly all are on a socket's native handle: nock 15 moves the handle of a real socket into a mock one.
import timers from 'node:timers';
import { type SecureContext, type Server, TLSSocket } from 'node:tls';
import { getSystemErrorMap } from 'node:util';

export type Failure = Error & { readonly code?: string };

/** What `getPeerCertificate` is made from. Node translates `infoAccess` in place, so each caller gets a copy. */
export interface Description {
  readonly raw: Buffer;
  infoAccess?: unknown;
  issuerCertificate?: Description;
}

interface NativeCertificate {
  raw(): Buffer;
  getIssuerCert(): NativeCertificate | undefined;
}

export interface Handle {
  /** Application bytes that OpenSSL has been given, by any way. */
  readonly bytesWritten: number;
  readonly _secureContext?: SecureContext;
  _consumed?: boolean;
  /** Takes in bytes as if they had come from the wire. */
  receive(chunk: Buffer): void;
  start(): void;
  requestOCSP(): void;
  getSession(): Buffer | undefined;
  setSession(session: Uint8Array): void;
  getPeerFinished(): Buffer | undefined;
  getPeerCertificate(detailed?: boolean): Description | undefined;
  getPeerX509Certificate(): NativeCertificate | undefined;
  getpeername(into: object): number | undefined;
  verifyError(): Failure | null | undefined;
  onhandshakestart(): void;
  onhandshakedone(): void;
  onocspresponse(staple: Buffer | null | undefined): void;
  onerror(error: Error): void;
}

type Write = [isVector: boolean, data: unknown, encoding: string, callback?: (error?: Error | null) => void];

interface Internals {
  _handle: Handle | null;
  readonly _tlsOptions: {
    readonly isServer?: boolean;
    readonly rejectUnauthorized?: boolean;
    readonly requestOCSP?: boolean;
    readonly onread?: unknown;
  };
  _init(...args: unknown[]): void;
  _writeGeneric(...args: Write): void;
}

const MAJOR = Number.parseInt(process.versions.node, 10);

const inside = (socket: TLSSocket): TLSSocket & Internals => socket as TLSSocket & Internals;

/** Null once the socket is destroyed. */
export const handleOf = (socket: TLSSocket): Handle | null => inside(socket)._handle;

/** What this version of Node lacks: for any verdict of ours, and for one that has to wait. */
export function missingInternals(): { readonly toJudge?: string; readonly toWait?: string } {
  const lacking = (...names: string[]): string | undefined => {
    const name = names.find((each) => typeof Reflect.get(TLSSocket.prototype, each) !== 'function');
    return name && `TLSSocket.prototype.${name}`;
  };
  return { toJudge: lacking('_init', '_finishInit'), toWait: lacking('_writeGeneric', '_start') };
}

/** Gives `target` a method of its own. The result puts back what was there, unless another has replaced ours. */
function override<T extends object, Name extends keyof T>(target: T, name: Name, method: T[Name]): () => void {
  const found = Object.getOwnPropertyDescriptor(target, name);
  Object.defineProperty(target, name, { value: method, writable: true, configurable: true });
  return () => {
    if (target[name] !== method) return;
    if (found) Object.defineProperty(target, name, found);
    else Reflect.deleteProperty(target, name);
  };
}

/** Taken as we load: Node's own sockets go on while a test has faked the timers, and so must ours. */
export const immediately: (task: () => void) => void = timers.setImmediate;

// Sockets as they are made

/** What is to be told of one client's handshakes, in the place of Node. */
export interface Tap {
  readonly wantsStaple: boolean;
  /** Whether the session may be offered. Otherwise the handshake is a full one. */
  onSession(session: Uint8Array): boolean;
  /** The first message is about to go out. */
  onStart(): void;
  onStaple(staple: Buffer | undefined): void;
  /** A handshake begins: the first, or a renegotiation. */
  onHello(): void;
  /** Another TLS socket is laid over this one. It writes and reads at the handle, where nothing can be held. */
  onWrapped(): void;
  /** Node hears of the handshake, and acts on `verifyError`, only when `proceed` is called. */
  onFinished(proceed: () => void): void;
}

export interface NewClient {
  readonly socket: TLSSocket;
  readonly handle: Handle;
  readonly context: SecureContext;
  /** False only if the caller has said so. */
  readonly rejectsUnauthorized: boolean;
  /** With `onread`, data goes to the application around the stream, and cannot be held. */
  readonly readsDirectly: boolean;
}

/** For a TLS socket, the one that runs inside it. */
const laidOver = new WeakMap<TLSSocket, TLSSocket>();

function attach(tap: Tap, { socket, handle }: NewClient, initialize: () => void): void {
  const { setSession, start } = handle;
  handle.setSession = (session) => {
    if (!ArrayBuffer.isView(session) || tap.onSession(session)) setSession.call(handle, session);
  };
  handle.start = () => {
    if (tap.wantsStaple) handle.requestOCSP();
    tap.onStart();
    start.call(handle);
  };
  initialize();

  const { onhandshakestart, onhandshakedone, onocspresponse, onerror } = handle;
  handle.onhandshakestart = () => {
    tap.onHello();
    onhandshakestart.call(handle);
  };
  handle.onhandshakedone = () => {
    // A mock calls this with no handshake behind it, and has its own `verifyError`. Node's would refuse.
    const isReal = !socket.destroyed && handle.getPeerFinished() !== undefined;
    if (isReal) return tap.onFinished(() => onhandshakedone.call(handle));
    onhandshakedone.call(handle);
    releaseWrites(handle);
  };
  handle.onocspresponse = (staple) => {
    tap.onStaple(staple ?? undefined);
    if (inside(socket)._tlsOptions.requestOCSP) onocspresponse.call(handle, staple);
  };
  handle.onerror = (error) => {
    // Where a write drives the handshake, as in every https request, Node reports its failure as the write's.
    const isHandshake = handle.getPeerFinished() === undefined;
    if (!isHandshake || !endWrites(handle, () => systemError('write', 'EPROTO', error.message)))
      onerror.call(handle, error);
  };
}

/**
 * Offers every later client socket of this thread to `select`, before anything is sent. It is asked again for the
 * new handle when a connection moves on to another address.
 */
export function tapClients(select: (client: NewClient) => Tap | undefined): void {
  const prototype = inside(TLSSocket.prototype);
  const { _init: original } = prototype;
  const taps = new WeakMap<object, Tap>();
  prototype._init = function _init(this: TLSSocket & Internals, ...args): void {
    const { isServer, rejectUnauthorized, onread } = this._tlsOptions;
    const context = this._handle?._secureContext;
    const client = !isServer &&
      context &&
      this._handle && {
        socket: this,
        handle: this._handle,
        context,
        rejectsUnauthorized: rejectUnauthorized !== false,
        readsDirectly: Boolean(onread),
      };
    const tap = client && select(client);
    if (client && tap) attach(tap, client, () => original.apply(this, args));
    else original.apply(this, args);
    if (tap) taps.set(this, tap);
    const [below] = args;
    if (!(below instanceof TLSSocket)) return;
    laidOver.set(below, this);
    taps.get(below)?.onWrapped();
  };
}

/** As in Node, a socket that is being upgraded remembers the name that it dialled. */
export function dialledName(socket: object): string | undefined {
  return Reflect.get(socket, '_host') ?? undefined;
}

/** A server keeps the options of its context. */
export function hasOwnCRL(server: Server): boolean {
  return [Reflect.get(server, 'crl') ?? []].flat().length > 0;
}

/** A peer's reset can reach us as the end of its data. Only the kernel knows that the connection is gone. */
export function isDisconnected(socket: TLSSocket): boolean {
  return Boolean(handleOf(socket)?.getpeername({}));
}

// The verdict

const verdicts = new WeakMap<Handle, { readonly ask: Handle['verifyError']; ours?: Failure | null }>();

export function opensslVerdict(handle: Handle): Failure | null {
  return (verdicts.get(handle)?.ask ?? handle.verifyError).call(handle) ?? null;
}

/** Sets what Node takes for OpenSSL's verdict: an error, null for none, or undefined for OpenSSL's own. */
export function setVerdict(handle: Handle, ours: Failure | null | undefined): void {
  const earlier = verdicts.get(handle);
  if (earlier !== undefined) earlier.ours = ours;
  if (earlier !== undefined || ours === undefined) return;
  const verdict = { ask: handle.verifyError, ours: ours as Failure | null | undefined };
  const verifyError: Handle['verifyError'] = () => (verdict.ours === undefined ? opensslVerdict(handle) : verdict.ours);
  verdicts.set(handle, verdict);
  // Version 1.0.0 of this package deletes and then assigns this property. That must not undo a refusal.
  Object.defineProperty(handle, 'verifyError', { get: () => verifyError, set() {} });
}

// Writes. Once OpenSSL has one, it sends it as soon as the handshake ends.

interface HeldWrite {
  readonly send: () => void;
  readonly callback: Write[3];
}

const heldWrites = new WeakMap<Handle, HeldWrite[]>();
const holdable = new WeakSet<TLSSocket>();

/** Must come before anyone else can take the socket's way of writing for their own. */
export function makeWritesHoldable(socket: TLSSocket): void {
  if (holdable.has(socket)) return;
  holdable.add(socket);
  const self = inside(socket);
  const { _writeGeneric: write } = self;
  override(self, '_writeGeneric', (...args) => {
    const held = self._handle && !self.connecting && heldWrites.get(self._handle);
    if (held) held.push({ send: () => write.apply(self, args), callback: args[3] });
    else write.apply(self, args);
  });
}

export function holdWrites(handle: Handle): void {
  heldWrites.set(handle, heldWrites.get(handle) ?? []);
}

export function hasHeldWrites(handle: Handle): boolean {
  return Boolean(heldWrites.get(handle)?.length);
}

function takeWrites(handle: Handle): HeldWrite[] {
  const held = heldWrites.get(handle) ?? [];
  heldWrites.delete(handle);
  return held;
}

export function releaseWrites(handle: Handle): void {
  for (const { send } of takeWrites(handle)) send();
}

/** As Node makes one for a call that has failed. */
export function systemError(syscall: 'read' | 'write', code: string, detail = ''): Error {
  const [errno] = [...getSystemErrorMap()].find(([, [name]]) => name === code) ?? [];
  return Object.assign(new Error(`${syscall} ${code} ${detail}`.trimEnd()), { errno, code, syscall });
}

/** Ends the held writes as OpenSSL's would have ended. Later ones are held still. Returns whether anyone was told. */
function endWrites(handle: Handle, outcome: () => Error | null): boolean {
  const held = heldWrites.get(handle)?.splice(0) ?? [];
  const callbacks = held.flatMap(({ callback }) => callback ?? []);
  for (const callback of callbacks) callback(outcome());
  return callbacks.length > 0;
}

/** For a socket that has closed. Node 20 reports no error then. */
export function cancelWrites(handle: Handle, wasRefused: boolean): void {
  const error = (): Error =>
    wasRefused
      ? systemError('write', 'EBADF')
      : systemError('write', 'ECANCELED', 'Canceled because of SSL destruction');
  endWrites(handle, () => (MAJOR <= 20 ? null : error()));
}

// Reads

/** Past this the socket stops reading, and the peer has to wait too. */
const MAX_HELD_BYTES = 64 * 1024;

function ownValue(owner: object, name: string): unknown {
  const key = Object.getOwnPropertySymbols(owner).find(({ description }) => description === name);
  return key && Reflect.get(owner, key);
}

/** An HTTP server that is handed a socket reads from its handle, unless it finds that another has taken that. */
export function makeReadsHoldable(handle: Handle): void {
  handle._consumed = true;
}

/** HTTP/2 and an inner TLS socket read from the handle, so what has passed it already must be given to them by hand. */
function receiverOf(socket: TLSSocket): Pick<Handle, 'receive'> | null | undefined {
  const inner = laidOver.get(socket);
  if (inner) return handleOf(inner);
  // Node means to keep the session under a symbol, but fails to import it, and so uses the key "undefined".
  const session = Reflect.get(socket, 'undefined') ?? ownValue(socket, 'kBoundSession');
  return session && (ownValue(session, 'kHandle') as ReturnType<typeof receiverOf>);
}

/** Keeps what the peer sends from the socket's readers. The result delivers it, and ends the hold. */
export function holdReads(socket: TLSSocket, onSilentEnd: () => void): () => void {
  const chunks: (Buffer | null)[] = [];
  let size = 0;
  const restore = override(socket, 'push', (chunk: Buffer | null) => {
    chunks.push(chunk);
    size += chunk?.length ?? 0;
    if (chunk === null && size === 0) process.nextTick(onSilentEnd);
    return size < MAX_HELD_BYTES;
  });
  return () => {
    restore();
    for (const chunk of chunks) {
      if (socket.destroyed) return;
      const receiver = receiverOf(socket);
      if (chunk !== null && receiver) receiver.receive(chunk);
      else socket.push(chunk);
    }
    if (socket.destroyed) return;
    if (chunks.at(-1) === null) socket.read(0);
    else if (size >= MAX_HELD_BYTES) socket._read(0);
  };
}

// The peer's certificates

/** A chain as `getPeerCertificate(true)` shows it. */
export interface Shown {
  /** From the leaf upwards, linked by name and never checked. The last may come from the context's roots. */
  readonly links: readonly Description[];
  /** Whether the last names itself as its issuer. */
  readonly isClosed: boolean;
}

const restoreGetters = new WeakMap<Handle, (() => void)[]>();

/** Makes the socket show `shown` until its next handshake. */
export function show(handle: Handle, { links, isClosed }: Shown): void {
  const restore = override(handle, 'getPeerCertificate', (detailed) => {
    const copies = links.slice(0, detailed ? undefined : 1).map(({ issuerCertificate: _, ...own }): Description => own);
    for (const [index, copy] of detailed ? copies.entries() : []) {
      const issuer = copies[index + 1] ?? (isClosed ? copy : undefined);
      if (issuer) copy.issuerCertificate = issuer;
    }
    return copies[0];
  });
  restoreGetters.get(handle)?.unshift(restore);
}

/** Call this first for each handshake. Node is then given the same reading, which costs as much as a signature. */
export function readShown(handle: Handle): Shown {
  for (const restore of restoreGetters.get(handle) ?? []) restore();
  restoreGetters.set(handle, []);
  const links: Description[] = [];
  let next = handle.getPeerCertificate(true);
  for (; next?.raw !== undefined && next !== links.at(-1); next = next.issuerCertificate) links.push(next);
  const shown = { links, isClosed: next?.raw !== undefined };
  if (links.length > 0) show(handle, shown);
  return shown;
}

/** Known from the first reading that has intermediates. The version does not tell: Node 24.16 leaks, and 24.24 does not. */
let isReadingLossy: boolean | undefined;

/** All that the peer sent, in order. Older Node takes them out of the connection and never frees them, so read once. */
export function readAll(handle: Handle): { readonly all: Buffer[]; readonly leaked: Buffer[] } {
  const leaf = handle.getPeerX509Certificate();
  if (isReadingLossy === undefined && leaf?.getIssuerCert()) {
    const native: Handle = Object.getPrototypeOf(handle);
    isReadingLossy = native.getPeerX509Certificate.call(handle)?.getIssuerCert() === undefined;
  }
  restoreGetters.get(handle)?.unshift(override(handle, 'getPeerX509Certificate', () => leaf));
  const all: Buffer[] = [];
  for (let next = leaf; next; next = next.getIssuerCert()) all.push(next.raw());
  return { all, leaked: isReadingLossy ? all.slice(1) : [] };
}
