import { Server, type TLSSocket } from 'node:tls';
import { invalidArgument, VerifyError } from '../errors.js';
import { readTimeout, withDeadline } from '../net/deadline.js';
import type { Certificate } from '../x509/certificate.js';
import { formatTime, quote } from '../x509/printable.js';
import { type PathOptions, splitPathOptions, verifyPresented } from './path-options.js';
import {
  askApplication,
  checkCallback,
  createPeer,
  leafOf,
  markVerified,
  type Peer,
  pinAcrossRenegotiation,
  type VerifyPeer,
} from './peer.js';
import { PeerCertificates } from './presented.js';
import { KnownIssuers } from './resumption.js';
import { requireNode } from './runtime.js';

/** `roots`, `verifyPeer` or both, and with `roots` the other options of `verify`. */
export interface ServerOptions extends PathOptions {
  /** With `roots`, has the last word on a valid chain. Without, decides alone. */
  readonly verifyPeer?: VerifyPeer;
  /** Milliseconds that `verifyPeer` may take. Default 30,000. */
  readonly handshakeTimeout?: number;
}

const guarded = new WeakSet<Server>();

/** All that can be known of a certificate that no root vouches for. */
function checkDates(certificate: Certificate, time = new Date()): void {
  const { label, notBefore, notAfter } = certificate;
  if (time > notAfter) {
    throw new VerifyError('ERR_EXPIRED', `${quote(label)} expired at ${formatTime(+notAfter)}.`, { certificate });
  }
  if (time < notBefore) {
    const message = `${quote(label)} is not valid until ${formatTime(+notBefore)}.`;
    throw new VerifyError('ERR_NOT_YET_VALID', message, { certificate });
  }
}

function identifyClient(socket: TLSSocket, path: PathOptions, issuers: KnownIssuers): Peer {
  const presented = new PeerCertificates(socket).affordable();
  const leaf = leafOf(presented);
  if (path.roots === undefined) {
    checkDates(leaf, path.time);
    return createPeer(presented, []);
  }
  const remembered = socket.isSessionReused() ? issuers.recall(leaf) : [];
  const chain = verifyPresented([...presented, ...remembered], {
    ...path,
    purpose: path.purpose ?? 'clientAuth',
    host: null,
  });
  issuers.remember(chain);
  return createPeer(presented, chain);
}

/** Nobody else listens yet, and older versions of Node leave a socket open after an error of TLS. */
async function askWhileSound(socket: TLSSocket, timeout: number, ask: () => Promise<void>): Promise<void> {
  const attempt = new AbortController();
  const fail = (error: Error): void => attempt.abort(error);
  socket.on('error', fail);
  await withDeadline(attempt, timeout, 'a client', ask);
  socket.off('error', fail);
}

function readServerOptions(options: ServerOptions): { path: PathOptions; verifyPeer?: VerifyPeer; timeout: number } {
  const { verifyPeer, handshakeTimeout, ...rest } = options ?? {};
  const [path, others] = splitPathOptions(rest);
  checkCallback(verifyPeer);
  if (path.roots === undefined && verifyPeer === undefined) {
    throw new VerifyError('ERR_INVALID_ARGUMENT', 'Pass roots, verifyPeer or both: nothing says whom to accept.');
  }
  // An option that is ignored, such as `ca`, would let in more than the caller meant to.
  const [unknown] = Object.keys(others);
  if (unknown !== undefined) throw new VerifyError('ERR_INVALID_ARGUMENT', `verifyClients has no option ${unknown}.`);
  const idle = Object.keys(path).find((name) => path.roots === undefined && name !== 'time');
  if (idle !== undefined)
    throw new VerifyError('ERR_INVALID_ARGUMENT', `The option ${idle} has no effect without roots.`);
  return { path, verifyPeer, timeout: readTimeout(handshakeTimeout) };
}

/**
 * Makes an https, http2 or tls server ask every client for a certificate, and keeps each connection
 * from all handlers until it is accepted. A refusal is emitted as `tlsClientError`. Call it before `listen`.
 *
 * @example
 * verifyClients(server, { verifyPeer: ({ presented }) => devices.has(presented[0].sha256) });
 */
export function verifyClients(server: Server, options: ServerOptions): void {
  requireNode();
  if (!(server instanceof Server)) throw invalidArgument('server', 'an https, secure http2 or tls server', server);
  if (guarded.has(server)) throw new VerifyError('ERR_INVALID_ARGUMENT', 'This server verifies its clients already.');
  const { path, verifyPeer, timeout } = readServerOptions(options);
  const issuers = new KnownIssuers();
  const emit: (event: string | symbol, ...args: unknown[]) => boolean = server.emit.bind(server);

  async function judge(socket: TLSSocket): Promise<void> {
    const peer = identifyClient(socket, path, issuers);
    pinAcrossRenegotiation(socket, leafOf(peer.presented), 'server');
    if (verifyPeer !== undefined) await askWhileSound(socket, timeout, () => askApplication(verifyPeer, peer));
    markVerified(socket, peer);
  }

  function admit(socket: TLSSocket): void {
    if (socket.destroyed) return;
    emit('secureConnection', socket);
    // Data waits for a reader, but the end of a half-open connection that brought none does not.
    if (socket.readableEnded) socket.emit('end');
  }

  function refuse(socket: TLSSocket, error: unknown): void {
    socket.destroy();
    emit('tlsClientError', error, socket);
  }

  guarded.add(server);
  Object.assign(server, { requestCert: true, rejectUnauthorized: false });
  // A listener would be too late: https and http2 start to read requests in theirs.
  server.emit = (event: string | symbol, ...args: unknown[]): boolean => {
    if (event !== 'secureConnection') return emit(event, ...args);
    const socket = args[0] as TLSSocket;
    // Outside the promise, so that what a handler throws is an uncaught exception, as it always is.
    judge(socket).then(
      () => process.nextTick(admit, socket),
      (error) => process.nextTick(refuse, socket, error),
    );
    return true;
  };
}
