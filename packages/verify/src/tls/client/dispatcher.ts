import { once } from 'node:events';
import type { AgentOptions } from 'node:http';
import net, { type Socket } from 'node:net';
import type { buildConnector, Dispatcher } from 'undici';
import /* defer */ * as undici from 'undici';
import { BoundedCache } from '../../net/bounded-cache.js';
import { withDeadline } from '../../net/deadline.js';
import { proxyFor } from '../../net/proxy.js';
import { openTunnel } from '../../net/tunnel.js';
import { whenVerified } from './connect.js';
import { Connector } from './connector.js';
import { type ClientOptions, warnOfIgnored } from './options.js';

/** What the built-in `fetch` takes, in the types of whichever version of undici @types/node has brought. */
type FetchDispatcher = RequestInit extends { dispatcher?: infer Own } ? NonNullable<Own> : unknown;

/** The options of an `https.Agent` that undici has a match for. */
export type PoolOptions = Pick<AgentOptions, 'keepAlive' | 'keepAliveMsecs' | 'maxSockets'>;

const KEEP_ALIVE_DELAY = 60_000;

/** The other options of an `https.Agent`, and those of undici's own. */
const UNMATCHED = [
  ...['agentKeepAliveTimeoutBuffer', 'maxFreeSockets', 'maxTotalSockets', 'scheduling', 'session', 'timeout'],
  ...['allowH2', 'bodyTimeout', 'connect', 'connections', 'connectTimeout', 'headersTimeout', 'keepAliveMaxTimeout'],
  ...['keepAliveTimeout', 'maxHeaderSize', 'maxRequestsPerClient', 'maxResponseSize', 'pipelining'],
];

function connectPlain({ policy, transport }: Connector, host: string, port: number): Promise<Socket> {
  return withDeadline(new AbortController(), policy.timeout, host, async (signal) => {
    const proxy = proxyFor(policy.proxy, { protocol: 'http:', host, port });
    if (proxy) return openTunnel(proxy, host, port, signal);
    const socket = net.connect({ ...transport, host, port, signal });
    await once(socket, 'connect');
    return socket;
  });
}

/** Node's fetch keeps a cause only if it takes it for an Error, which one from a test runner's realm is only by that name. */
function keptAsCause(error: Error): Error {
  const isOurs = !(net instanceof Object) && error instanceof Error;
  return isOurs ? Object.defineProperty(error, 'constructor', { value: Error, configurable: true }) : error;
}

function opener(connector: Connector): (origin: buildConnector.Options) => Promise<Socket> {
  const sessions = new BoundedCache<Buffer>(connector.maxCachedSessions);
  return async ({ protocol, hostname: host, port: givenPort, servername: givenName }) => {
    const port = Number(givenPort || (protocol === 'http:' ? 80 : 443));
    if (protocol === 'http:') return connectPlain(connector, host, port);
    const servername = connector.transport.servername ?? (givenName || undefined);
    const key = `${host} ${port} ${servername}`;
    const options = { ALPNProtocols: ['http/1.1'], ...connector.transport, host, port, servername };
    const socket = connector.open({ ...options, session: sessions.get(key) });
    return whenVerified(socket.on('session', (session) => sessions.set(key, session)));
  };
}

/**
 * A dispatcher for undici and the built-in `fetch` that sends nothing until the server has been verified.
 * It speaks HTTP/2 where `ALPNProtocols` offers `h2`.
 *
 * @example
 * await fetch('https://example.com', { dispatcher: createDispatcher() });
 */
export function createDispatcher(options?: ClientOptions & PoolOptions): Dispatcher & FetchDispatcher;
export function createDispatcher(options?: ClientOptions): Dispatcher;
export function createDispatcher(options: ClientOptions & PoolOptions = {}): Dispatcher {
  const open = opener(new Connector(options));
  const { keepAlive, keepAliveMsecs = KEEP_ALIVE_DELAY, maxSockets } = options;
  for (const name of UNMATCHED.filter((each) => Reflect.get(options, each) !== undefined)) {
    warnOfIgnored(`The option ${name} of a verified fetch or dispatcher`, 'It takes keepAlive and maxSockets.');
  }
  return new undici.Agent({
    allowH2: true,
    connections: maxSockets && maxSockets > 0 && Number.isFinite(maxSockets) ? maxSockets : null,
    pipelining: keepAlive === false ? 0 : undefined,
    connect(origin, callback) {
      open(origin).then(
        (socket) => callback(null, socket.setNoDelay(true).setKeepAlive(true, keepAliveMsecs)),
        (error) => callback(keptAsCause(error), null),
      );
    },
  });
}
