import { isIP, type Socket } from 'node:net';
import tls, { type ConnectionOptions, type SecureContext, type TLSSocket } from 'node:tls';
import { untilAborted } from '../../net/deadline.js';
import { openTunnel } from '../../net/tunnel.js';

export interface Target extends ConnectionOptions {
  readonly host: string;
}

/** A connection on which nothing has been checked yet. */
export interface Handshake {
  readonly socket: TLSSocket;
  /** The OCSP response that the server stapled. */
  readonly staple?: Buffer;
  /** Calls back with the newest session ticket, and with each later one. */
  onSession(listener: (session: Buffer) => void): void;
  /** Leaves the socket's errors and its end to the caller. */
  release(): void;
}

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
  // OpenSSL's verdict is not used, so it gets no roots.
  const create = (options: ConnectionOptions): SecureContext => tls.createSecureContext({ ...options, ca: [] });
  const shared = own.secureContext ?? create(own);
  return (options) => {
    const isSame = CONTEXT_OPTIONS.every((name) => Reflect.get(options, name) === Reflect.get(own, name));
    return options.secureContext ?? (isSame ? shared : create(options));
  };
}

/** The name that the certificate must have, chosen as Node chooses it. */
export function expectedHost({ servername, host }: Target): string {
  return servername || host;
}

/** RFC 6066 §3: the name is sent without a trailing dot, and an IP address is not sent. */
function serverName({ host, servername = host }: Target): string | undefined {
  return servername === '' || isIP(servername) ? undefined : servername.replace(/\.$/, '');
}

/** Only the TLS socket may close the tunnel from here on: Node crashes if that closes first, inside a handshake's callback. */
function startTLS(target: Target, tunnel: Socket | undefined): TLSSocket {
  const unchecked = { rejectUnauthorized: false, checkServerIdentity: () => undefined, requestOCSP: true };
  try {
    return tls.connect({ ...target, ...unchecked, socket: tunnel ?? target.socket, servername: serverName(target) });
  } catch (error) {
    tunnel?.destroy();
    throw error;
  }
}

/** Shakes hands with whoever answers. Until `release`, the socket and `attempt` each end when the other fails. */
export async function shakeHands(target: Target, proxy: URL | undefined, attempt: AbortController): Promise<Handshake> {
  const { signal } = attempt;
  const isRemote = target.socket === undefined && !target.path;
  const tunnel = proxy && isRemote ? await openTunnel(proxy, target.host, Number(target.port), signal) : undefined;
  const socket = startTLS(target, tunnel);

  let staple: Buffer | undefined;
  let session: Buffer | undefined;
  const fail = (error: Error): void => attempt.abort(error);
  const close = (): void => void socket.destroy();
  signal.addEventListener('abort', close);
  socket.on('error', fail);
  socket.once('OCSPResponse', (response: Buffer | null) => {
    staple = response ?? undefined;
  });
  socket.on('session', (ticket) => {
    session = ticket;
  });
  await untilAborted(new Promise((resolve) => socket.once('secureConnect', resolve)), signal);

  return {
    socket,
    staple,
    onSession(listener) {
      if (session !== undefined) listener(session);
      socket.on('session', listener);
    },
    release() {
      signal.removeEventListener('abort', close);
      socket.off('error', fail);
    },
  };
}
