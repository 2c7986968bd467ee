// Stands between the end of a client's handshake and Node's acting on it. Node is told our verdict as if it were
// OpenSSL's, so the events, errors and time-outs of the socket remain Node's own.
import type { TLSSocket } from 'node:tls';
import { DerReader } from '../der/reader.js';
import { constructed, Tag } from '../der/tags.js';
import { VerifyError } from '../errors.js';
import {
  cancelWrites,
  type Failure,
  type Handle,
  hasHeldWrites,
  holdReads,
  holdWrites,
  immediately,
  isDisconnected,
  makeReadsHoldable,
  makeWritesHoldable,
  type NewClient,
  opensslVerdict,
  releaseWrites,
  setVerdict,
  systemError,
  type Tap,
} from './node-internals.js';
import { PresentedOnWire } from './presented.js';

/** An error refuses, null accepts, and undefined leaves it to OpenSSL. */
export type Ruling = Failure | null | undefined;

/** A handshake that has ended, and of which the application knows nothing yet. */
export interface Handshake {
  readonly socket: TLSSocket;
  readonly handle: Handle;
  readonly isRenegotiation: boolean;
  /** A resumed session shows no certificate and brings no staple. */
  readonly isResumed: boolean;
  readonly certificates: PresentedOnWire;
  readonly staple: Buffer | undefined;
  /** Whether the ruling may be a promise: nothing has been written, and nothing can be read. */
  readonly canWait: boolean;
  /** OpenSSL's verdict. */
  failure(): Failure | null;
  /** Aborts when the socket closes. */
  signal(): AbortSignal;
}

/** Decides on one connection. */
export interface Keeper {
  /** Whether `rule` may want to wait. Writes are then held from the start. */
  readonly waits: boolean;
  readonly wantsStaple: boolean;
  /** Whether a session with this leaf may be offered. */
  mayResume(leaf: Buffer): boolean;
  /** What it throws refuses. */
  rule(handshake: Handshake): Ruling | Promise<Ruling>;
  /** The peer has ended the connection during the wait, and said nothing. */
  onHangUp?(): void;
}

/** OpenSSL keeps the peer's leaf as field [3] of a session, and does not mind bytes after its end. */
function leafOfSession(session: Uint8Array): Buffer | undefined {
  try {
    const fields = DerReader.over(session).read(Tag.sequence).all();
    return fields.find(({ tag }) => tag === constructed(3))?.content();
  } catch {
    return undefined;
  }
}

/** Anything can be thrown, and Node would take a falsy error for none. */
function asFailure(thrown: unknown): Failure {
  return (thrown as Failure) || new VerifyError('ERR_PEER_REJECTED', `A check of the peer threw ${String(thrown)}.`);
}

function cannotWait(): VerifyError {
  const message = 'The verdict had to wait, but something wrote to this socket or reads from it below its stream.';
  return new VerifyError('ERR_UNSUPPORTED_RUNTIME', message);
}

export class Gate implements Tap {
  readonly wantsStaple: boolean;
  readonly #client: NewClient;
  readonly #keeper: Keeper;
  #stage: 'new' | 'holding' | 'waiting' | 'open' = 'new';
  #isWrapped = false;
  #staple: Buffer | undefined;
  #closing: AbortController | undefined;

  constructor(client: NewClient, keeper: Keeper) {
    this.wantsStaple = keeper.wantsStaple;
    this.#client = client;
    this.#keeper = keeper;
    if (!keeper.waits) return;
    makeWritesHoldable(client.socket);
    makeReadsHoldable(client.handle);
  }

  onSession(session: Uint8Array): boolean {
    // One that has no leaf rests on a pre-shared key, and one that cannot be read is OpenSSL's to refuse.
    return this.#keeper.mayResume(leafOfSession(session) ?? Buffer.alloc(0));
  }

  onStart(): void {
    if (!this.#keeper.waits || this.#client.readsDirectly || this.#stage !== 'new') return;
    this.#stage = 'holding';
    holdWrites(this.#client.handle);
    this.#client.socket.prependListener('close', this.#onClose);
  }

  onStaple(staple: Buffer | undefined): void {
    this.#staple = staple;
  }

  /** Node would check the host against the certificate of an unfinished second handshake, and we the first one's chain. */
  onHello(): void {
    this.#staple = undefined;
    if (this.#stage !== 'waiting') return;
    this.#client.socket.destroy(new VerifyError('ERR_PEER_CHANGED', 'The peer renegotiated before it was verified.'));
  }

  onWrapped(): void {
    this.#isWrapped = true;
    if (this.#stage === 'waiting') this.#client.socket.destroy(cannotWait());
  }

  onFinished(proceed: () => void): void {
    const { socket, handle } = this.#client;
    const canWait = this.#stage === 'holding' && handle.bytesWritten === 0 && !this.#isWrapped;
    let ruling: Ruling | Promise<Ruling>;
    try {
      ruling = this.#keeper.rule({
        socket,
        handle,
        isRenegotiation: this.#stage === 'open',
        isResumed: socket.isSessionReused(),
        certificates: new PresentedOnWire(handle),
        staple: this.#staple,
        canWait,
        failure: () => opensslVerdict(handle),
        signal: () => this.#signal(),
      });
    } catch (error) {
      // Even a promise, if that is what an application's check has returned.
      this.#openNow(asFailure(error), proceed);
      return;
    }
    if (!(ruling instanceof Promise)) this.#openNow(ruling, proceed);
    else if (canWait) this.#wait(ruling, proceed);
    else {
      ruling.catch(() => {});
      this.#openNow(cannotWait(), proceed);
    }
  }

  #signal(): AbortSignal {
    this.#closing ??= new AbortController();
    return this.#closing.signal;
  }

  #wait(ruling: Promise<Ruling>, proceed: () => void): void {
    this.#stage = 'waiting';
    const deliver = holdReads(this.#client.socket, () => this.#onSilentEnd());
    const open = (outcome: Ruling): void => {
      // Outside the promise, so that what a listener throws is an uncaught exception, as it always is.
      immediately(() => this.#open(outcome, proceed));
      // Queued together, so that no read comes between them: HTTP/2 would get it before those that were held.
      immediately(() => this.#release(deliver));
    };
    ruling.then(open, (error) => open(asFailure(error)));
  }

  #onSilentEnd(): void {
    const { socket } = this.#client;
    if (this.#stage !== 'waiting') return;
    if (isDisconnected(socket)) socket.destroy(systemError('read', 'ECONNRESET'));
    else this.#keeper.onHangUp?.();
  }

  #openNow(ruling: Ruling, proceed: () => void): void {
    if (this.#stage === 'holding') immediately(() => this.#release());
    this.#open(ruling, proceed);
  }

  /**
   * Node checks the host and tells the application. That may refuse by `destroy`, a tick or a promise later, or by
   * throwing, and Node would have sent nothing by then. So what is held is released only in the next immediate.
   */
  #open(ruling: Ruling, proceed: () => void): void {
    const { socket, handle } = this.#client;
    if (socket.destroyed) return;
    this.#stage = 'open';
    setVerdict(handle, ruling);
    // What a listener itself writes leaves at once.
    if (!ruling && !hasHeldWrites(handle)) this.#release();
    proceed();
  }

  #release(deliver?: () => void): void {
    const { socket, handle } = this.#client;
    if (socket.destroyed) return;
    socket.off('close', this.#onClose);
    releaseWrites(handle);
    deliver?.();
  }

  readonly #onClose = (): void => {
    this.#closing?.abort();
    cancelWrites(this.#client.handle, this.#stage === 'open');
  };
}
