// Servers on 127.0.0.1 that record what reaches them. A test file calls `afterEach(closeServers)`.
import { once } from 'node:events';
import http from 'node:http';
import https from 'node:https';
import net from 'node:net';
import { setTimeout as sleep } from 'node:timers/promises';
import type tls from 'node:tls';
import type { Issued } from './certificate.js';

export interface Listening {
  readonly port: number;
  /** The connections that are open now. */
  readonly sockets: ReadonlySet<net.Socket>;
  /** Resolves once every connection has closed, and so everything that was sent has been read. */
  drained(): Promise<void>;
}

const closers: (() => Promise<unknown>)[] = [];

export async function closeServers(): Promise<void> {
  await Promise.all(closers.splice(0).map((close) => close()));
}

export async function listen(server: net.Server): Promise<Listening> {
  const sockets = new Set<net.Socket>();
  server.on('connection', (socket) => sockets.add(socket.on('close', () => sockets.delete(socket))));
  await once(server.listen(0, '127.0.0.1'), 'listening');
  closers.push(() => {
    for (const socket of sockets) socket.destroy();
    return new Promise((resolve) => server.close(resolve));
  });
  const drained = async (): Promise<void> => {
    do await sleep(5);
    while (sockets.size > 0);
  };
  return { port: (server.address() as net.AddressInfo).port, sockets, drained };
}

/** The `cert` and `key` with which to present a chain, leaf first. */
export function identity(leaf: Issued, ...rest: Pick<Issued, 'pem'>[]): { cert: string; key: string } {
  return { cert: [leaf, ...rest].map(({ pem }) => pem).join(''), key: leaf.keyPEM };
}

export interface Site extends Listening {
  readonly server: https.Server;
  readonly url: string;
  /** For each finished handshake, whether it resumed a session. */
  readonly resumed: readonly boolean[];
  /** Every application byte that has arrived. */
  received(): string;
}

/** An https server that answers "hello". */
export async function serveSite(options: https.ServerOptions & { staple?: Buffer }): Promise<Site> {
  const server = https.createServer(options, (_request, response) => response.end('hello'));
  const resumed: boolean[] = [];
  let received = '';
  server.on('secureConnection', (socket: tls.TLSSocket) => {
    resumed.push(socket.isSessionReused());
    socket.on('data', (data) => {
      received += data;
    });
  });
  const { staple } = options;
  if (staple) server.on('OCSPRequest', (_leaf, _issuer, callback) => callback(null, staple));
  const listening = await listen(server);
  return { ...listening, server, url: `https://localhost:${listening.port}/`, resumed, received: () => received };
}

export interface FileServer extends Listening {
  /** What to answer for a path; others get 404. */
  readonly files: Record<string, string | Uint8Array | http.RequestListener>;
  readonly requests: readonly string[];
  url(path: string): string;
}

export async function serveFiles(secure?: https.ServerOptions): Promise<FileServer> {
  const files: FileServer['files'] = {};
  const requests: string[] = [];
  const answer: http.RequestListener = (request, response) => {
    const { url = '' } = request;
    const file = files[url];
    requests.push(url);
    if (typeof file === 'function') file(request, response);
    else response.writeHead(file === undefined ? 404 : 200).end(file);
  };
  const listening = await listen(secure ? https.createServer(secure, answer) : http.createServer(answer));
  const url = (path: string): string => `${secure ? 'https' : 'http'}://127.0.0.1:${listening.port}${path}`;
  return { ...listening, files, requests, url };
}

export interface TunnelProxy extends Listening {
  readonly url: string;
  /** The host and port of each CONNECT. */
  readonly targets: readonly string[];
}

/** A CONNECT proxy that takes every host for 127.0.0.1. With `credentials` ("user:password") it demands them. */
export async function serveProxy(credentials?: string): Promise<TunnelProxy> {
  const targets: string[] = [];
  const server = http.createServer().on('connect', ({ url = '', headers }, client) => {
    targets.push(url);
    client.on('error', () => client.destroy());
    if (credentials && headers['proxy-authorization'] !== `Basic ${btoa(credentials)}`) {
      client.resume().end('HTTP/1.1 407 Proxy Authentication Required\r\n\r\n');
      return;
    }
    const upstream = net.connect(Number(url.split(':').at(-1)), '127.0.0.1', () => {
      client.write('HTTP/1.1 200 Connection established\r\n\r\n');
      client.pipe(upstream).pipe(client);
    });
    upstream.on('error', () => client.destroy()).on('close', () => client.unpipe().resume());
    client.on('close', () => upstream.destroy());
  });
  const listening = await listen(server);
  return { ...listening, url: `http://127.0.0.1:${listening.port}`, targets };
}
