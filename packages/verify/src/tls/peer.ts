import type { Socket } from 'node:net';
import { invalidArgument, VerifyError } from '../errors.js';
import { type Certificate, fieldsOf } from '../x509/certificate.js';
import { messageOf } from '../x509/message.js';
import { parseCertificate } from '../x509/parse.js';
import { quote } from '../x509/printable.js';

export interface Peer {
  /** What the peer sent, its own certificate first. Anyone can send any certificate after the first. */
  readonly presented: readonly Certificate[];
  /** The validated path, from the leaf to the root. Empty on a server that has no `roots`. */
  readonly chain: readonly Certificate[];
}

/** Only `true` accepts. A thrown error refuses, and becomes the cause. */
export type VerifyPeer = (peer: Peer) => boolean | Promise<boolean>;

// A property and not a WeakMap, because http2 hands out a proxy in place of the socket. One key for all copies.
const PEER = Symbol.for('@x/verify/peer');

/**
 * The peer of a connection that this package has verified, or undefined for any other socket.
 *
 * @example
 * server.on('request', (request, response) => response.end(verifiedPeer(request.socket)?.presented[0]?.subject));
 */
export function verifiedPeer(socket: Socket): Peer | undefined {
  // Version 1.0.0 has a symbol of its own.
  const keyOfOld = (): symbol | undefined =>
    Object.getOwnPropertySymbols(socket).find(({ description }) => description === 'verified peer');
  return Reflect.get(socket, PEER) ?? Reflect.get(socket, keyOfOld() ?? PEER);
}

/** One that cannot be read can be part of no path, and need not spoil a path that does without it. */
export function parseIfReadable(input: string | Uint8Array): Certificate[] {
  try {
    return [parseCertificate(input)];
  } catch {
    return [];
  }
}

export function createPeer(sent: readonly Buffer[], chain: readonly Certificate[]): Peer {
  const presented = sent.flatMap((der, index) => {
    const parsed = chain.find((each) => fieldsOf(each).der.equals(der));
    return parsed ?? (index === 0 ? parseCertificate(der) : parseIfReadable(der));
  });
  return Object.freeze({ presented: Object.freeze(presented), chain: Object.freeze([...chain]) });
}

export function leafOf<T>(presented: readonly T[]): T {
  if (presented[0] !== undefined) return presented[0];
  throw new VerifyError('ERR_NO_PEER_CERTIFICATE', 'The peer sent no certificate.');
}

export function closedEarly(): VerifyError {
  return new VerifyError('ERR_CONNECTION_CLOSED', 'The connection closed before the peer was verified.');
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
export function checkUnchanged(leaf: Certificate, [now]: readonly Buffer[]): void {
  if (now?.equals(fieldsOf(leaf).der)) return;
  const message = `The peer renegotiated with a certificate other than ${quote(leaf.label)}.`;
  throw new VerifyError('ERR_PEER_CHANGED', message, { certificate: leaf });
}

export function markVerified(socket: Socket, peer: Peer): void {
  if (!Object.hasOwn(socket, PEER)) Object.defineProperty(socket, PEER, { value: peer });
}
