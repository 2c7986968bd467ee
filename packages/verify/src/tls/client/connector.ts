import { isIP } from 'node:net';
import tls, { type ConnectionOptions, type TLSSocket } from 'node:tls';
import { tookTooLong } from '../../net/deadline.js';
import { proxyFor } from '../../net/proxy.js';
import { Tunnel } from '../../net/tunnel-stream.js';
import { dialledName } from '../node-internals.js';
import { closedEarly, markVerified } from '../peer.js';
import { requireNode } from '../runtime.js';
import { shareContext, withGate } from './context.js';
import { type Attempt, Keepers } from './keeper.js';
import { type ClientOptions, type Policy, readOptions, warnOfUnverified } from './options.js';

const DEFAULT_CACHED_SESSIONS = 100;

/** Node's own, unless the application replaced it before this module was loaded. In doubt, a check is run. */
const stockCheck = [tls.checkServerIdentity].find((check) =>
  String(check).includes('new ERR_TLS_CERT_ALTNAME_INVALID('),
);

const acceptIdentity = (): undefined => undefined;

/** The check that the application has asked for: in the options, or for the whole process. */
function ownCheck({ checkServerIdentity }: ConnectionOptions): ConnectionOptions['checkServerIdentity'] {
  return checkServerIdentity ?? (tls.checkServerIdentity === stockCheck ? undefined : tls.checkServerIdentity);
}

/** RFC 6066 §3: the name is sent without a trailing dot, and an IP address is not sent. */
function serverName(host: string, servername = host): string | undefined {
  return servername === '' || isIP(servername) ? undefined : servername.replace(/\.$/, '');
}

/** Opens the connections of every kind of client. */
export class Connector {
  /** The options that are for Node rather than for us. */
  readonly transport: ConnectionOptions;
  readonly policy: Policy;
  readonly maxCachedSessions: number;
  readonly #keepers: Keepers;
  readonly #contextFor: ReturnType<typeof shareContext>;

  constructor(options: ClientOptions & { maxCachedSessions?: number }, downloads: 'own' | 'shared' = 'own') {
    requireNode();
    ({ policy: this.policy, transport: this.transport } = readOptions(options));
    this.maxCachedSessions = options.maxCachedSessions ?? DEFAULT_CACHED_SESSIONS;
    this.#keepers = new Keepers(this.policy, Math.max(this.maxCachedSessions, DEFAULT_CACHED_SESSIONS), downloads);
    this.#contextFor = shareContext(this.transport);
  }

  /**
   * Like `tls.connect`, which `dial` must call: the socket comes at once and may be written to, but nothing leaves
   * or arrives before `secureConnect`. `options` holds `transport` and what a request adds to it.
   */
  open(options: ConnectionOptions, dial: (options: ConnectionOptions) => TLSSocket = tls.connect): TLSSocket {
    warnOfUnverified(options);
    const host = options.host || (options.socket && dialledName(options.socket)) || 'localhost';
    const port = Number(options.port);
    const check = ownCheck(options);
    const attempt: Attempt = {
      host: options.servername || host,
      checkServerIdentity: check,
      // A peer that has hung up no longer keeps the process alive for the verdict.
      onWait: () => timer.ref(),
      onHangUp: () => socket.destroy(closedEarly()),
      onAccept(verified, peer) {
        for (const each of [verified, socket]) markVerified(each, peer);
      },
    };
    const secureContext = withGate(this.#contextFor(options), () => this.#keepers.create(attempt));
    const isRemote = !options.socket && !options.path;
    const proxy = isRemote ? proxyFor(this.policy.proxy, { protocol: 'https:', host, port }) : undefined;
    const tunnel = proxy && new Tunnel();

    const socket = dial({
      ...options,
      host,
      servername: serverName(host, options.servername ?? undefined),
      socket: tunnel ?? options.socket,
      secureContext,
      rejectUnauthorized: true,
      // Ours runs it. What is no function is left for Node to refuse.
      checkServerIdentity: check === undefined || typeof check === 'function' ? acceptIdentity : check,
    });
    if (proxy) tunnel?.carry(socket, { ...options, proxy, host, port });

    const { timeout } = this.policy;
    const timer = setTimeout(() => socket.destroy(tookTooLong(host, timeout)), timeout).unref();
    const stop = (): void => {
      clearTimeout(timer);
      socket.off('secureConnect', stop).off('close', stop);
    };
    return socket.on('secureConnect', stop).on('close', stop);
  }
}
