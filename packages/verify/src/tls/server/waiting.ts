import type { TLSSocket } from 'node:tls';
import { tookTooLong } from '../../net/deadline.js';
import { isDisconnected } from '../node-internals.js';
import { closedEarly } from '../peer.js';

export interface Outcomes {
  admit(): void;
  refuse(error: unknown): void;
}

/**
 * Looks after a client's connection until `answer` settles, and then calls one of the outcomes. What the client
 * sends waits in the socket's buffer. Nobody else listens yet, so a connection that breaks is ours to close.
 */
export function keepWaiting(socket: TLSSocket, answer: Promise<void>, timeout: number, outcomes: Outcomes): void {
  let isWaiting = true;
  const timer = setTimeout(() => refuse(tookTooLong('a client', timeout)), timeout);
  const onClose = (): void => refuse(closedEarly());

  function endWait(): boolean {
    const wasWaiting = isWaiting;
    isWaiting = false;
    clearTimeout(timer);
    socket.off('close', onClose);
    return wasWaiting;
  }

  function refuse(error: unknown): void {
    if (endWait()) outcomes.refuse(error);
  }

  function admit(): void {
    if (socket.destroyed || isDisconnected(socket)) refuse(socket.errored ?? closedEarly());
    if (!endWait()) return;
    socket.off('error', refuse);
    outcomes.admit();
    // Data waits for a reader, but the end of a half-open connection that brought none does not.
    if (socket.readableEnded) socket.emit('end');
  }

  socket.on('error', refuse).on('close', onClose);
  // Outside the promise, so that what a handler throws is an uncaught exception, as it always is.
  answer.then(
    () => process.nextTick(admit),
    (error) => process.nextTick(refuse, error),
  );
}
