import type { Socket } from 'node:net';

/**
 * Recent versions of Node fail an HTTP request whose socket has unread bytes, to guard against stale answers on
 * idle connections. On a new one those bytes are TLS's own, such as session tickets that came during the verdict.
 * This lifts the guard for the one turn of the event loop in which a request takes a new socket.
 */
export function excusePendingRead(socket: Socket): Socket {
  const handle: { hasPendingRead?: () => boolean } | undefined = Reflect.get(socket, '_handle');
  if (handle?.hasPendingRead !== undefined) {
    handle.hasPendingRead = () => false;
    setImmediate(() => delete handle.hasPendingRead);
  }
  return socket;
}
