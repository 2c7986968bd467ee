import type { ClientRequest } from 'node:http';
import { Agent, type AgentOptions, type RequestOptions } from 'node:https';
import { Socket } from 'node:net';
import type { Duplex } from 'node:stream';
import type { ConnectionOptions } from 'node:tls';
import { excusePendingRead } from '../../net/pending-read.js';
import { Connector } from './connector.js';
import { type ClientOptions, hasOwnCheck } from './options.js';
import { nameSuffix } from './pool-name.js';

type Callback = (error: Error | null, socket: Duplex) => void;

/** What every Agent has, and Node's types leave out or mark as read-only. */
interface Pool {
  readonly sockets: Record<string, Socket[] | undefined>;
  readonly requests: Record<string, ClientRequest[] | undefined>;
  totalSocketCount: number;
  createSocket(request: ClientRequest, options: RequestOptions, callback: Callback): void;
  removeSocket(socket: Socket, options: RequestOptions): void;
}

const ATTEMPT = Symbol('attempt');

function remove<T>(lists: Record<string, T[] | undefined>, name: string, item: T): boolean {
  const list = lists[name] ?? [];
  const index = list.indexOf(item);
  if (index >= 0) list.splice(index, 1);
  if (list.length === 0) delete lists[name];
  return index >= 0;
}

/** A request that has no socket yet hears neither its timeout nor `destroy`. Returns what undoes this. */
function watchRequest(request: ClientRequest, timeout: number | undefined, attempt: AbortController): () => void {
  const { destroy } = request;
  const timer = timeout ? setTimeout(() => request.emit('timeout'), timeout) : undefined;
  request.destroy = (error) => {
    attempt.abort(error ?? Object.assign(new Error('socket hang up'), { code: 'ECONNRESET' }));
    return destroy.call(request, error);
  };
  return () => {
    clearTimeout(timer);
    request.destroy = destroy;
  };
}

class VerifyingAgent extends Agent {
  readonly #connector: Connector;
  /** Those that passed one request's own check. That is mostly a new function each time, so no other would use them. */
  readonly #singleUse = new WeakSet<Duplex>();

  constructor(connector: Connector, keepAlive: boolean) {
    super({ ...connector.transport, keepAlive });
    this.#connector = connector;
  }

  override getName(options: RequestOptions = {}): string {
    return super.getName(options) + nameSuffix(options);
  }

  override keepSocketAlive(socket: Duplex): unknown {
    return !this.#singleUse.has(socket) && super.keepSocketAlive(socket);
  }

  /** Returns nothing: Node would write the request to a returned socket at once. */
  override createConnection(options: RequestOptions & { [ATTEMPT]?: AbortController }, callback?: Callback): undefined {
    const attempt = options[ATTEMPT] ?? new AbortController();
    this.#connector.connect(options as ConnectionOptions, attempt, this.getName(options)).then(
      (socket) => (callback ? callback(null, excusePendingRead(socket)) : socket.destroy()),
      (error) => (callback as ((error: Error) => void) | undefined)?.(error),
    );
  }

  /**
   * Node counts a socket against `maxSockets`, and closes it in `destroy`, only once it has it.
   * So a stand-in takes its place in the pool while it is being verified.
   */
  createSocket(this: this & Pool, request: ClientRequest, options: RequestOptions, callback: Callback): void {
    const name = this.getName(options);
    const attempt = new AbortController();
    const standIn = new Socket().on('close', () => request.destroy());
    const unwatch = watchRequest(request, options.timeout, attempt);
    // Out of the queue, so that no second socket is made for it, and no second failure is reported to it.
    const wasQueued = remove(this.requests, name, request);
    this.sockets[name] = [...(this.sockets[name] ?? []), standIn];
    this.totalSocketCount++;

    const settle: Callback = (error, socket) => {
      unwatch();
      this.totalSocketCount--;
      if (error) this.removeSocket(standIn, options);
      else remove(this.sockets, name, standIn);
      if (!error && hasOwnCheck(options) && !hasOwnCheck(this.options)) this.#singleUse.add(socket);
      if (!error && wasQueued) this.requests[name] = [request, ...(this.requests[name] ?? [])];
      callback(error, socket);
    };
    const { createSocket } = Agent.prototype as Agent & Pool;
    createSocket.call(this, request, { ...options, [ATTEMPT]: attempt } as RequestOptions, settle);
  }
}

/**
 * An `https.Agent` that sends nothing until the server has been verified.
 *
 * @example
 * https.get('https://example.com', { agent: createAgent({ keepAlive: true }) }, (response) => response.resume());
 */
export function createAgent(options: ClientOptions & AgentOptions = {}): Agent {
  const connector = new Connector(options);
  // For `agent: false`, Node calls the constructor of the global agent without arguments.
  class BoundAgent extends VerifyingAgent {
    constructor(keepAlive = false) {
      super(connector, keepAlive);
    }
  }
  return new BoundAgent(options.keepAlive);
}
