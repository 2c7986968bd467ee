import { Server, type TLSSocket } from 'node:tls';
import { invalidArgument, VerifyError } from '../../errors.js';
import { readTimeout } from '../../net/deadline.js';
import { warnOnce } from '../../net/warn.js';
import { type Certificate, fieldsOf } from '../../x509/certificate.js';
import { parseCertificate } from '../../x509/parse.js';
import { formatTime, quote } from '../../x509/printable.js';
import { judge } from '../judge.js';
import { handleOf, hasOwnCRL } from '../node-internals.js';
import { type PathOptions, splitPathOptions } from '../path-options.js';
import {
  askApplication,
  checkCallback,
  checkUnchanged,
  closedEarly,
  createPeer,
  leafOf,
  markVerified,
  type Peer,
  type VerifyPeer,
  verifiedPeer,
} from '../peer.js';
import { PresentedOnWire, presentedList } from '../presented.js';
import { KnownIssuers } from '../resumption.js';
import { requireNode } from '../runtime.js';
import { showVerifiedChain } from '../verified-chain.js';
import { keepWaiting } from './waiting.js';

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

function certificatesOf(socket: TLSSocket): PresentedOnWire {
  const handle = handleOf(socket);
  if (handle === null) throw closedEarly();
  return new PresentedOnWire(handle);
}

function identifyClient(socket: TLSSocket, path: PathOptions, issuers: KnownIssuers): Peer {
  const onWire = certificatesOf(socket);
  const sent = onWire.affordable();
  if (path.roots === undefined) {
    const peer = createPeer(sent, []);
    checkDates(leafOf(peer.presented), path.time);
    return peer;
  }
  const remembered = socket.isSessionReused() ? issuers.recall(parseCertificate(leafOf(sent))) : [];
  const certificates = presentedList([...sent, ...remembered.map((each) => fieldsOf(each).der)]);
  const { chain } = judge({ certificates }, { path: { ...path, purpose: path.purpose ?? 'clientAuth' }, host: null });
  issuers.remember(chain);
  showVerifiedChain(onWire, chain);
  return createPeer(sent, chain);
}

/** Node was told to check nothing, and has recorded a failure. Libraries read these two. */
function markAuthorized(socket: TLSSocket): void {
  Object.assign(socket, { authorized: true, authorizationError: null });
}

function pinAcrossRenegotiation(socket: TLSSocket, { presented, chain }: Peer): void {
  const check = (): void => {
    try {
      const onWire = certificatesOf(socket);
      checkUnchanged(leafOf(presented), onWire.linked());
      if (chain.length > 0) showVerifiedChain(onWire, chain);
      if (verifiedPeer(socket) !== undefined) markAuthorized(socket);
    } catch (error) {
      socket.destroy(error as Error);
    }
  };
  socket.on('secure', check);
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
  if (hasOwnCRL(server) && path.crls === undefined) {
    warnOnce('X_VERIFY_IGNORED_OPTION', 'The option crl of a server is ignored. Pass roots and crls to verifyClients.');
  }
  const issuers = new KnownIssuers();
  const emit: (event: string | symbol, ...args: unknown[]) => boolean = server.emit.bind(server);

  function admit(socket: TLSSocket, peer: Peer): void {
    markVerified(socket, peer);
    markAuthorized(socket);
    emit('secureConnection', socket);
  }

  function refuse(socket: TLSSocket, error: unknown): void {
    socket.destroy();
    emit('tlsClientError', error, socket);
  }

  function hear(socket: TLSSocket): void {
    let peer: Peer;
    try {
      peer = identifyClient(socket, path, issuers);
    } catch (error) {
      refuse(socket, error);
      return;
    }
    pinAcrossRenegotiation(socket, peer);
    const outcomes = { admit: () => admit(socket, peer), refuse: (error: unknown) => refuse(socket, error) };
    if (verifyPeer === undefined) outcomes.admit();
    else keepWaiting(socket, askApplication(verifyPeer, peer), timeout, outcomes);
  }

  guarded.add(server);
  Object.assign(server, { requestCert: true, rejectUnauthorized: false });
  // A listener would be too late: https and http2 start to read requests in theirs.
  server.emit = (event: string | symbol, ...args: unknown[]): boolean => {
    if (event !== 'secureConnection') return emit(event, ...args);
    hear(args[0] as TLSSocket);
    return true;
  };
}
