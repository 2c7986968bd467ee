import type { Socket } from 'node:net';
import { TLSSocket } from 'node:tls';
import { invalidArgument, VerifyError } from '../errors.js';
import type { Certificate } from '../x509/certificate.js';
import { messageOf } from '../x509/message.js';

export interface Peer {
  /** What the peer sent, its own certificate first. Anyone can send any certificate after the first. */
  readonly presented: readonly Certificate[];
  /** The validated path, from the leaf to the root. Empty on a server that has no `roots`. */
  readonly chain: readonly Certificate[];
}

/** Only `true` accepts. A thrown error refuses, and becomes the cause. */
export type VerifyPeer = (peer: Peer) => boolean | Promise<boolean>;

// A property and not a WeakMap, because http2 hands out a proxy in place of the socket.
const PEER = Symbol('verified peer');

/**
 * The peer of a connection that this package has verified, or undefined for any other socket.
 *
 * @example
 * server.on('request', (request, response) => response.end(verifiedPeer(request.socket)?.presented[0]?.subject));
 */
export function verifiedPeer(socket: Socket): Peer | undefined {
  return Reflect.get(socket, PEER);
}

export function createPeer(presented: readonly Certificate[], chain: readonly Certificate[]): Peer {
  return Object.freeze({ presented: Object.freeze([...presented]), chain: Object.freeze([...chain]) });
}

export function leafOf(presented: readonly Certificate[]): Certificate {
  if (presented[0] !== undefined) return presented[0];
  throw new VerifyError('ERR_NO_PEER_CERTIFICATE', 'The peer sent no certificate.');
}

export function checkCallback(verifyPeer: VerifyPeer | undefined): void {
  if (verifyPeer === undefined || typeof verifyPeer === 'function') return;
  throw invalidArgument('verifyPeer', 'a function', verifyPeer);
}

export async function askApplication(verifyPeer: VerifyPeer, peer: Peer): Promise<void> {
  const certificate = leafOf(peer.presented);
  let answer: unknown;
  try {
    answer = await verifyPeer(peer);
  } catch (cause) {
    const message = `verifyPeer threw for "${certificate.label}": ${messageOf(cause)}`;
    throw new VerifyError('ERR_PEER_REJECTED', message, { certificate, cause });
  }
  if (answer === true) return;
  throw new VerifyError('ERR_PEER_REJECTED', `verifyPeer did not return true for "${certificate.label}".`, {
    certificate,
  });
}

/** TLS 1.2 lets a peer shake hands again. A verdict is for one certificate, so that must not change. */
export function pinAcrossRenegotiation(socket: TLSSocket, leaf: Certificate, side: 'client' | 'server'): void {
  const check = (): void => {
    const raw: Buffer | undefined = TLSSocket.prototype.getPeerCertificate.call(socket)?.raw;
    // A client can resume only the session that it has, and then is shown no certificate.
    if (raw?.equals(leaf.der) || (side === 'client' && socket.isSessionReused())) {
      if (verifiedPeer(socket) !== undefined) markAuthorized(socket);
      return;
    }
    const message = `The peer renegotiated with a certificate other than "${leaf.label}".`;
    socket.destroy(new VerifyError('ERR_PEER_CHANGED', message, { certificate: leaf }));
  };
  // After Node's own listener, which needs an open socket, and before any of the application's.
  if (side === 'client') socket.prependListener('secureConnect', check);
  else socket.on('secure', check);
}

/** Node was told to check nothing, and has recorded a failure. Libraries read these two. */
function markAuthorized(socket: TLSSocket): void {
  Object.assign(socket, { authorized: true, authorizationError: null });
}

export function markVerified(socket: TLSSocket, peer: Peer): void {
  Object.defineProperty(socket, PEER, { value: peer });
  markAuthorized(socket);
}
