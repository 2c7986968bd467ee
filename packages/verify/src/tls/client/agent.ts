import type { ClientRequest } from 'node:http';
import { Agent, type AgentOptions, type RequestOptions } from 'node:https';
import type { Duplex } from 'node:stream';
import tls, { type ConnectionOptions, type TLSSocket } from 'node:tls';
import { Connector } from './connector.js';
import { type ClientOptions, findConflict, warnOfMisplaced, warnOfUnverified } from './options.js';
import { nameSuffix } from './pool-name.js';

type Callback = (error: Error | null, socket: Duplex) => void;

/** Node's own agent, but for the sockets that it makes. Its pool, its queue and its time-outs are untouched. */
class VerifyingAgent extends Agent {
  readonly #connector: Connector;
  /** Those that passed one request's own check. That is mostly a new function each time, so no other would use them. */
  readonly #singleUse = new WeakSet<Duplex>();

  constructor(connector: Connector, keepAlive: boolean | undefined) {
    super(keepAlive === undefined ? connector.transport : { ...connector.transport, keepAlive });
    this.#connector = connector;
  }

  /** Every request comes by here, whether or not it needs a new socket. */
  addRequest(request: ClientRequest, options: RequestOptions, ...rest: unknown[]): void {
    warnOfMisplaced(options);
    if (options.rejectUnauthorized === false) warnOfUnverified({ rejectUnauthorized: false });
    Reflect.apply(Reflect.get(Agent.prototype, 'addRequest'), this, [request, options, ...rest]);
  }

  override getName(options: RequestOptions = {}): string {
    return super.getName(options) + nameSuffix(options, this.options);
  }

  override keepSocketAlive(socket: Duplex): unknown {
    return !this.#singleUse.has(socket) && super.keepSocketAlive(socket);
  }

  override createConnection(options: RequestOptions, callback?: Callback): Duplex | undefined {
    const conflict = findConflict(options);
    if (conflict && !callback) throw conflict;
    if (conflict) return void (callback as (error: Error) => void)(conflict);
    const dial = (ours: ConnectionOptions): TLSSocket => super.createConnection(ours as RequestOptions) as TLSSocket;
    const socket = this.#connector.open(options as ConnectionOptions, dial);
    const lasting: unknown[] = [undefined, this.options.checkServerIdentity, tls.checkServerIdentity];
    if (!lasting.includes(options.checkServerIdentity)) this.#singleUse.add(socket);
    return socket;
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
    constructor(own: AgentOptions = { keepAlive: false }) {
      super(connector, own.keepAlive);
    }
  }
  return new BoundAgent(options);
}
