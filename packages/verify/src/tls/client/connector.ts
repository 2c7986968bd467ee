import type { ConnectionOptions, TLSSocket } from 'node:tls';
import { invalidArgument, VerifyError } from '../../errors.js';
import { BoundedCache } from '../../net/bounded-cache.js';
import { withDeadline } from '../../net/deadline.js';
import { type FetchIssuers, IssuerCache } from '../../net/issuers.js';
import { askApplication, leafOf, markVerified, pinAcrossRenegotiation } from '../peer.js';
import { PeerCertificates } from '../presented.js';
import { requireNode } from '../runtime.js';
import { expectedHost, type Handshake, shakeHands, shareContext, type Target } from './handshake.js';
import { type ClientOptions, hasOwnCheck, type Policy, readOptions, refuseConflicts } from './options.js';
import { judgeServer, type Verdict } from './verdict.js';

/** As in Node, a socket that is being upgraded remembers the name that it dialled. */
function hostOf({ host, socket }: ConnectionOptions): string {
  return host || (socket && Reflect.get(socket, '_host')) || 'localhost';
}

/** What Node would have done with an application's own check, had it been left to verify. */
function checkIdentity(target: Target, socket: TLSSocket): void {
  const error = target.checkServerIdentity?.(expectedHost(target), socket.getPeerCertificate(true));
  if (error) throw error;
}

/** Opens connections for every kind of client, and gives out none before its verdict. */
export class Connector {
  /** The options that are for Node rather than for us. */
  readonly transport: ConnectionOptions;
  readonly policy: Policy;
  readonly #fetchIssuers: FetchIssuers | undefined;
  readonly #contextFor: ReturnType<typeof shareContext>;
  /** A resumed session shows no certificate, so a session is kept only with the verdict that it earned. */
  readonly #sessions: BoundedCache<{ readonly session: Buffer; readonly verdict: Verdict }>;

  constructor(options: ClientOptions & { maxCachedSessions?: number }, issuers = new IssuerCache()) {
    requireNode();
    ({ policy: this.policy, transport: this.transport } = readOptions(options));
    this.#fetchIssuers = this.policy.download && issuers.fetcher(this.policy.download);
    this.#contextFor = shareContext(this.transport);
    this.#sessions = new BoundedCache(options.maxCachedSessions ?? 100);
  }

  /**
   * `options` holds `transport` and what a request adds to it. Connections that give the same
   * `sessionKey` may resume each other's sessions, so it must tell apart servers and client certificates.
   */
  async connect(options: ConnectionOptions, attempt: AbortController, sessionKey?: string): Promise<TLSSocket> {
    refuseConflicts(options);
    const { proxy, timeout, verifyPeer } = this.policy;
    const target = { ...options, host: hostOf(options), secureContext: this.#contextFor(options) };
    const key = hasOwnCheck(options) ? undefined : sessionKey;
    const earlier = key === undefined ? undefined : this.#sessions.get(key);

    try {
      return await withDeadline(attempt, timeout, target.host, async (signal) => {
        const handshake = await shakeHands({ ...target, session: earlier?.session }, proxy, attempt);
        const { socket } = handshake;
        const isResumed = earlier !== undefined && socket.isSessionReused();
        const verdict = isResumed ? earlier.verdict : await this.#judge(handshake, target, signal);
        if (isResumed) pinAcrossRenegotiation(socket, leafOf(verdict.peer.presented), 'client');
        if (hasOwnCheck(options) && !socket.destroyed) checkIdentity(target, socket);
        if (verifyPeer !== undefined) await askApplication(verifyPeer, verdict.peer);

        signal.throwIfAborted();
        if (socket.destroyed) {
          throw new VerifyError('ERR_CONNECTION_CLOSED', `${target.host} closed the connection while it was verified.`);
        }
        if (key !== undefined) {
          handshake.onSession((session) => this.#sessions.set(key, { session, verdict }, verdict.expires));
        }
        markVerified(socket, verdict.peer);
        handshake.release();
        return socket;
      });
    } catch (error) {
      if (key !== undefined) this.#sessions.delete(key);
      throw error;
    }
  }

  #judge({ socket, staple }: Handshake, target: Target, signal: AbortSignal): Promise<Verdict> {
    const certificates = new PeerCertificates(socket);
    pinAcrossRenegotiation(socket, leafOf(certificates.linked()), 'client');
    return judgeServer({ host: expectedHost(target), certificates, staple }, this.policy, this.#fetchIssuers, signal);
  }
}

const sharedIssuers = new IssuerCache();

/**
 * Like `tls.connect`, but resolves only once the server has been verified.
 *
 * @example
 * const socket = await connect({ host: 'example.com', port: 443, ALPNProtocols: ['h2'] });
 * const session = http2.connect('https://example.com', { createConnection: () => socket });
 */
export async function connect(
  options: ClientOptions & ConnectionOptions & { signal?: AbortSignal },
): Promise<TLSSocket> {
  const connector = new Connector(options, sharedIssuers);
  const { port, path, socket, signal } = options;
  if (!port && !path && !socket) throw invalidArgument('port', 'a number, unless there is a path or a socket', port);
  signal?.throwIfAborted();
  const attempt = new AbortController();
  const abort = (): void => attempt.abort(signal?.reason);
  signal?.addEventListener('abort', abort);
  try {
    return await connector.connect(connector.transport, attempt);
  } finally {
    signal?.removeEventListener('abort', abort);
  }
}
