// What the scenarios stand on: one side's doors, and servers that record what reaches them.
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import http2 from 'node:http2';
import https from 'node:https';
import net from 'node:net';
import { setTimeout as sleep } from 'node:timers/promises';
import tls from 'node:tls';

export const given = JSON.parse(readFileSync(process.argv[2], 'utf8'));
const { doors, waits, root, intermediate, key, leaves, stalledLeaves } = given;

/** On a side that `waits`, the intermediate is left out, and each server's leaf names another URL for it. */
export function identity({ stalls = false } = {}) {
  const leaf = (stalls ? stalledLeaves : leaves).pop();
  return { key, cert: waits ? leaf : leaf + intermediate, ca: [] };
}

const stock = {
  agent: (options) => new https.Agent(options),
  fetch: () => fetch,
  connect: (options) =>
    new Promise((resolve, reject) => {
      const socket = tls.connect(options, () => resolve(socket)).on('error', reject);
    }),
  guard: (create, options) => create({ ...options, ca: root, requestCert: true }),
};

async function ours() {
  const { TrustStore } = await import('@x/verify');
  const { connect, createAgent, createFetch, verifyClients } = await import('@x/verify/tls');
  const verifyPeer = waits ? () => sleep(5, true) : undefined;
  const own = { aia: { allowPrivateAddresses: true }, verifyPeer };
  return {
    agent: (options) => createAgent({ ...own, ...options }),
    fetch: () => createFetch(own),
    connect: (options) => connect({ ...own, ...options }),
    guard(create, options) {
      const server = create(options);
      verifyClients(server, { roots: new TrustStore([root]), verifyPeer });
      return server;
    },
  };
}

if (given.install) (await import('@x/verify/tls')).install(given.install);
export const side = doors === 'ours' ? await ours() : stock;

export const closers = [];

export async function listen(server, path) {
  const sockets = new Set();
  server.on('connection', (socket) => {
    sockets.add(socket.on('error', () => {}).on('close', () => sockets.delete(socket)));
    server.connections_ = (server.connections_ ?? 0) + 1;
  });
  await once(path ? server.listen(path) : server.listen(0, '127.0.0.1'), 'listening');
  closers.push(() => {
    for (const socket of sockets) socket.destroy();
    server.close();
  });
  const { port } = server.address();
  const hidden = { server, sockets, url: `https://localhost:${port}/`, count: () => server.connections_ ?? 0 };
  const properties = Object.entries(hidden).map(([name, value]) => [name, { value }]);
  return Object.defineProperties({ host: 'localhost', port }, Object.fromEntries(properties));
}

/** Answers with what it has learnt of the request and the connection. */
export async function echo(request, response) {
  const { socket, method, url, headers } = request;
  const body = Buffer.concat(await request.toArray().catch(() => []));
  const facts = {
    method,
    url,
    headers: { ...headers, host: headers.host?.replace(/:\d+$/, ''), ':authority': undefined },
    body: body.length > 100 ? body.length : String(body),
    from: socket.remoteAddress,
    servername: socket.servername,
    alpn: socket.alpnProtocol,
    protocol: socket.getProtocol?.(),
    cipher: socket.getCipher?.()?.name,
    client: socket.getPeerCertificate?.()?.subject?.CN,
    resumed: socket.isSessionReused?.(),
  };
  response.end(JSON.stringify(facts));
}

export const serve = (options, handler = echo) => listen(https.createServer({ ...identity(), ...options }, handler));
export const serveH2 = (options, handler) => listen(http2.createSecureServer({ ...identity(), ...options }, handler));
export const serveTLS = (options, handler) =>
  listen(tls.createServer({ ...identity(), ...options }, (socket) => handler(socket.on('error', () => {}))));

/** Never answers. `reached` resolves once a client is stuck on it. */
export async function serveSilence() {
  const at = await listen(net.createServer((socket) => socket.resume()));
  return Object.defineProperty(at, 'reached', { value: once(at.server, 'connection').then(() => sleep(30)) });
}

/** A server for which the verdict never comes. Where nothing waits, the nearest thing is a handshake that never ends. */
export async function serveUndecided() {
  if (!waits) return serveSilence();
  const at = await listen(
    tls.createServer(identity({ stalls: true }), (socket) => socket.on('error', () => {}).resume()),
  );
  return Object.defineProperty(at, 'reached', { value: once(at.server, 'secureConnection').then(() => sleep(30)) });
}

export const codeOf = (error) => error && [error.code, error.name].find((each) => typeof each === 'string');

/** Records the events of `emitter` in `log`, each run of the same event as one. */
export function watch(log, prefix, emitter, events) {
  for (const event of events.split(' ')) {
    emitter.on(event, (first) => {
      const entry = `${prefix} ${event}${event === 'error' ? ` ${codeOf(first)}` : ''}`;
      if (log.at(-1) !== entry) log.push(entry);
    });
  }
  return emitter;
}

/** Unlike `events.once`, this does not mind an error. */
export const closed = (emitter) => new Promise((resolve) => emitter.once('close', resolve));

/** How many connections the server is left with, once they have had time to close. */
export async function leftOpen({ sockets }, expected = 0) {
  for (let tries = 0; tries < 200 && sockets.size !== expected; tries++) await sleep(10);
  return sockets.size;
}

/** Resolves to the server's answer, or to the code of the error. */
export function ask(options, body) {
  return new Promise((resolve) => {
    const read = async (response) => resolve(JSON.parse(Buffer.concat(await response.toArray())));
    https
      .request(options, read)
      .on('error', (error) => resolve(codeOf(error)))
      .end(body);
  }).catch(codeOf);
}
