import { addAbortSignal } from 'node:stream';
import type { ConnectionOptions, TLSSocket } from 'node:tls';
import { invalidArgument } from '../../errors.js';
import { closedEarly } from '../peer.js';
import { Connector } from './connector.js';
import { type ClientOptions, warnOfIgnored } from './options.js';

/** Resolves to the socket once it is verified. If `signal` aborts before that, rejects with its reason. */
export async function whenVerified(socket: TLSSocket, signal?: AbortSignal): Promise<TLSSocket> {
  const closed = (): Error => socket.errored ?? closedEarly();
  let settle: (error?: unknown) => void = () => {};
  const onClose = (): void => settle(closed());
  const onAbort = (): void => settle(signal?.reason ?? closed());
  try {
    await new Promise<void>((resolve, reject) => {
      settle = (error) => (error === undefined ? resolve() : reject(error));
      socket.once('secureConnect', settle).on('error', settle).on('close', onClose);
      signal?.addEventListener('abort', onAbort);
    });
    // Whoever awaits the socket would never hear of an end that has come already.
    if (socket.destroyed || socket.readableEnded) throw closed();
    return socket.off('error', settle).off('close', onClose);
  } catch (error) {
    socket.destroy();
    throw error;
  } finally {
    signal?.removeEventListener('abort', onAbort);
  }
}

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
  const connector = new Connector(options, 'shared');
  const { port, path, socket, session, signal } = options;
  if (!port && !path && !socket) throw invalidArgument('port', 'a number, unless there is a path or a socket', port);
  if (session) warnOfIgnored('The option session of connect', 'A resumed session shows no certificate to verify.');
  signal?.throwIfAborted();
  const unsignalled = { ...connector.transport, signal: undefined };
  const verified = await whenVerified(connector.open(unsignalled), signal);
  return signal ? addAbortSignal(signal, verified) : verified;
}
