import { once } from 'node:events';
import net, { type Socket } from 'node:net';
import type { buildConnector, Dispatcher } from 'undici';
import /* defer */ * as undici from 'undici';
import { withDeadline } from '../../net/deadline.js';
import { openTunnel } from '../../net/tunnel.js';
import { Connector } from './connector.js';
import type { ClientOptions } from './options.js';

/** What the built-in `fetch` takes, in the types of whichever version of undici @types/node has brought. */
type FetchDispatcher = RequestInit extends { dispatcher?: infer Own } ? NonNullable<Own> : unknown;

const KEEP_ALIVE_DELAY = 60_000;

function connectPlain({ policy, transport }: Connector, host: string, port: number): Promise<Socket> {
  return withDeadline(new AbortController(), policy.timeout, host, async (signal) => {
    if (policy.proxy) return openTunnel(policy.proxy, host, port, signal);
    const socket = net.connect({ host, port, lookup: transport.lookup, signal });
    await once(socket, 'connect');
    return socket;
  });
}

function open(connector: Connector, origin: buildConnector.Options): Promise<Socket> {
  const { protocol, hostname: host } = origin;
  if (protocol === 'http:') return connectPlain(connector, host, Number(origin.port || 80));
  const port = Number(origin.port || 443);
  const servername = connector.transport.servername ?? (origin.servername || undefined);
  const options = { ALPNProtocols: ['http/1.1'], ...connector.transport, host, port, servername };
  return connector.connect(options, new AbortController(), `${host} ${port} ${servername}`);
}

/**
 * A dispatcher for undici and the built-in `fetch` that sends nothing until the server has been verified.
 * It speaks HTTP/2 where `ALPNProtocols` offers `h2`.
 *
 * @example
 * await fetch('https://example.com', { dispatcher: createDispatcher() });
 */
export function createDispatcher(options?: ClientOptions): Dispatcher & FetchDispatcher;
export function createDispatcher(options?: ClientOptions): Dispatcher;
export function createDispatcher(options: ClientOptions = {}): Dispatcher {
  const connector = new Connector(options);
  return new undici.Agent({
    allowH2: true,
    connect(origin, callback) {
      open(connector, origin).then(
        (socket) => callback(null, socket.setNoDelay(true).setKeepAlive(true, KEEP_ALIVE_DELAY)),
        (error) => callback(error, null),
      );
    },
  });
}

/**
 * A `fetch` that sends nothing until the server has been verified. As for any failure to connect,
 * it rejects with a TypeError, whose `cause` is the `VerifyError`.
 *
 * @example
 * const fetch = createFetch();
 * const response = await fetch('https://example.com');
 */
export function createFetch(options: ClientOptions = {}): typeof fetch {
  const dispatcher = createDispatcher(options);
  // Taken now, because the result may become the global one.
  const builtIn = fetch;
  return (input, init) => builtIn(input, { ...init, dispatcher });
}
