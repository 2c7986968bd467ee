import type { Socket } from 'node:net';
import { Duplex } from 'node:stream';
import { openTunnel } from './tunnel.js';

type Callback = (error?: Error | null) => void;

/** What a socket does to its connection, and so must be done to the proxy's. */
const SETTINGS = ['ref', 'unref', 'setKeepAlive', 'setNoDelay'] as const;
const ADDRESSES = ['localAddress', 'localFamily', 'localPort', 'remoteAddress', 'remoteFamily', 'remotePort'] as const;

export interface Route {
  readonly proxy: URL;
  readonly host: string;
  readonly port: number;
  /** Of idleness, as `socket.setTimeout` takes it. */
  readonly timeout?: number;
  readonly allowHalfOpen?: boolean;
}

/**
 * A tunnel that can be written to before the proxy has opened it. So a TLS socket on it exists at once, and its pool,
 * its time-out and `destroy` work from the start, as they do without a proxy.
 */
export class Tunnel extends Duplex {
  readonly #closing = new AbortController();
  readonly #waiting: ((wire: Socket) => void)[] = [];
  #wire: Socket | undefined;

  /** Opens the tunnel, for the socket that lies on it. */
  carry(socket: Socket, { proxy, host, port, timeout, allowHalfOpen = false }: Route): void {
    for (const name of SETTINGS) {
      const set = (...args: unknown[]): Socket => {
        this.#whenOpen((wire) => Reflect.apply(wire[name], wire, args));
        return socket;
      };
      Object.defineProperty(socket, name, { value: set, writable: true, configurable: true });
    }
    for (const name of ADDRESSES) Object.defineProperty(socket, name, { get: () => this.#wire?.[name] });
    Object.assign(socket, { allowHalfOpen, address: () => this.#wire?.address() ?? {} });
    if (timeout) socket.setTimeout(timeout);

    const fail = (error: Error): void => void socket.destroy(error);
    socket.once('close', () => this.destroy());
    openTunnel(proxy, host, port, this.#closing.signal).then((wire) => {
      if (this.destroyed) return void wire.destroy();
      // TLS has a last message to send after the peer's end. If the peer has gone by then, nothing is lost.
      wire.allowHalfOpen = true;
      this.#wire = wire.on('error', (error) => wire.readableEnded || fail(error));
      wire.on('data', (chunk) => this.push(chunk) || wire.pause()).on('end', () => this.push(null));
      for (const use of this.#waiting.splice(0)) use(wire);
    }, fail);
  }

  #whenOpen(use: (wire: Socket) => void): void {
    if (this.#wire) use(this.#wire);
    else this.#waiting.push(use);
  }

  override _read(): void {
    this.#wire?.resume();
  }

  override _write(chunk: Buffer, _encoding: string, callback: Callback): void {
    // A failure reaches the socket as the wire's error.
    this.#whenOpen((wire) => wire.write(chunk, () => callback()));
  }

  override _final(callback: Callback): void {
    this.#whenOpen((wire) => wire.end(() => callback()));
  }

  override _destroy(error: Error | null, callback: Callback): void {
    if (this.#wire) this.#wire.destroy();
    else this.#closing.abort();
    callback(error);
  }
}
