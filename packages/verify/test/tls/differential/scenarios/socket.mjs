// Node's own sockets, which only a preload can change.
import { once } from 'node:events';
import http from 'node:http';
import http2 from 'node:http2';
import net from 'node:net';
import { Duplex } from 'node:stream';
import { setTimeout as sleep } from 'node:timers/promises';
import tls from 'node:tls';
import {
  closed,
  codeOf,
  identity,
  leftOpen,
  listen,
  serveH2,
  serveTLS,
  serveUndecided,
  side,
  watch,
} from '../world.mjs';

const EVENTS = 'connect ready secure secureConnect data end finish timeout error close';
const parrot = (socket) => socket.pipe(socket);
const text = async (stream) => (await stream.toArray()).join('');

async function eventsOf(at, act, options) {
  const log = [];
  const socket = watch(log, 'socket', tls.connect({ ...at, ...options }), EVENTS);
  const note = (what) => (error) => log.push(`${what} ${codeOf(error) ?? 'done'}`);
  await Promise.all([closed(socket), act(socket, note)]);
  await sleep(5);
  return log;
}

/** The client's events, and what reaches a server that speaks first. */
async function heardBy(options, act) {
  let heard = '';
  const at = await serveTLS(options, (socket) => socket.on('data', (data) => (heard += data)).write('hello'));
  const events = await eventsOf(at, act);
  await leftOpen(at);
  return { events, heard };
}

const own = {};
for (const maxVersion of ['TLSv1.2', 'TLSv1.3']) {
  Object.assign(own, {
    [`writes before the handshake, over ${maxVersion}`]: async () =>
      eventsOf(await serveTLS({ maxVersion }, parrot), (socket, note) => {
        socket.write('one', note('write'));
        socket.once('data', () => socket.end());
      }),
    [`corked writes and an early end, over ${maxVersion}`]: async () => {
      const socket = tls.connect(await serveTLS({ maxVersion }, parrot));
      socket.cork();
      socket.write('one ');
      return [await text(socket.end('two')), socket.bytesWritten];
    },
    [`a check that awaits secureConnect and refuses, over ${maxVersion}`]: () =>
      heardBy({ maxVersion }, async (socket, note) => {
        socket.write('secret', note('write'));
        await once(socket, 'secureConnect');
        socket.destroy();
      }),
    [`a last word on secureConnect, over ${maxVersion}`]: async () => {
      let heard = '';
      const at = await serveTLS({ maxVersion }, (socket) => socket.on('data', (data) => (heard += data)));
      const socket = tls.connect(at, () => socket.write('bye') && socket.destroy());
      await closed(socket);
      await leftOpen(at);
      // Node 26 puts off a write that is made inside the handshake, and so loses this one.
      return Number.parseInt(process.versions.node, 10) >= 26 || heard;
    },
    [`a server that speaks first and leaves, over ${maxVersion}`]: async () =>
      eventsOf(await serveTLS({ maxVersion }, (socket) => socket.end('hello')), () => {}),
    [`a server that leaves without a word, over ${maxVersion}`]: async () =>
      eventsOf(await serveTLS({ maxVersion }, (socket) => socket.end()), () => {}),
    [`a server that says a great deal first, over ${maxVersion}`]: async () =>
      (await text(tls.connect(await serveTLS({ maxVersion }, (socket) => socket.end('x'.repeat(3e6)))))).length,
    [`HTTP/2, over ${maxVersion}`]: async () => {
      const at = await serveH2({ maxVersion }, (request, response) => request.pipe(response));
      const log = [];
      const session = watch(log, 'session', http2.connect(at.url), 'connect remoteSettings error');
      const answer = await text(session.request({ ':method': 'POST' }).end('x'.repeat(200_000)));
      session.close();
      return [log, answer.length, session.alpnProtocol];
    },
    [`a session that is passed on by hand, over ${maxVersion}`]: async () => {
      const at = await serveTLS({ maxVersion }, (socket) => socket.end('hello'));
      const first = tls.connect(at);
      const [[session]] = await Promise.all([once(first, 'session'), text(first)]);
      const second = tls.connect({ ...at, session });
      await once(second, 'secureConnect');
      return [second.isSessionReused(), second.authorized, await text(second)];
    },
  });
}

async function startTLS(upgrade) {
  const context = { isServer: true, ...identity() };
  const at = await listen(
    net.createServer((plain) =>
      plain.once('data', () => plain.write('go', () => parrot(new tls.TLSSocket(plain, context)))),
    ),
  );
  const plain = net.connect(at);
  plain.write('STARTTLS');
  await once(plain, 'data');
  const socket = (await upgrade(plain)).on('error', () => {});
  socket.write('secret');
  return [String(await once(socket, 'data')), socket.destroy() && socket.encrypted];
}

export const scenarios = {
  ...own,
  'a write that is never sent': async () => {
    const at = await serveUndecided();
    return eventsOf(at, async (socket, note) => {
      socket.write('one', note('first'));
      socket.write('two', note('second'));
      await at.reached;
      socket.destroy();
    });
  },
  'a write to a port that speaks plain HTTP': async () =>
    eventsOf(await listen(http.createServer()), (socket, note) => socket.write('one', note('write'))),
  'no write to a port that speaks plain HTTP': async () => eventsOf(await listen(http.createServer()), () => {}),
  'a wrong name, with a write waiting': async () =>
    eventsOf(await serveTLS({}, parrot), (socket, note) => socket.write('one', note('write')), { servername: 'other' }),
  'an HTTP server that is handed a socket as it connects': async () => {
    const { port } = await serveTLS({}, (it) => it.write('GET / HTTP/1.1\r\nhost: localhost\r\n\r\n'));
    const socket = tls.connect(port, '127.0.0.1');
    const server = http.createServer();
    server.emit('connection', socket);
    await once(server, 'request');
    return [socket.authorized, socket.destroy().destroyed];
  },
  'a TLS server inside a connection of its own making': async () => {
    const at = await serveTLS({}, (socket) =>
      tls
        .connect({ socket, rejectUnauthorized: false })
        .on('error', () => {})
        .write('hello'),
    );
    const inner = new tls.TLSSocket(await side.connect(at), { isServer: true, ...identity() });
    return [String(await once(inner, 'data')), inner.destroy().destroyed];
  },
  'a paused socket': async () => {
    const socket = tls.connect(await serveTLS({}, (it) => it.end('hello'))).pause();
    await once(socket, 'secureConnect');
    await sleep(20);
    return text(socket);
  },
  'STARTTLS by tls.connect': () => startTLS((socket) => tls.connect({ socket })),
  'STARTTLS by connect': () => startTLS((socket) => side.connect({ socket })),
  'STARTTLS on a stream that is no socket': () =>
    startTLS((plain) =>
      tls.connect({ socket: Duplex.from({ readable: plain, writable: plain }).on('error', () => {}) }),
    ),
  "STARTTLS by a TLSSocket of one's own, as MySQL drivers do": () =>
    startTLS(async (plain) => {
      const socket = new tls.TLSSocket(plain, { secureContext: tls.createSecureContext(), isServer: false });
      socket._start();
      await once(socket, 'secure');
      if (socket.ssl.verifyError()) throw socket.ssl.verifyError();
      return socket;
    }),
  'a TLSSocket whose first write starts the handshake': () => startTLS((plain) => new tls.TLSSocket(plain)),
  'a socket that is still connecting': async () => {
    const at = await serveTLS({}, parrot);
    return text(tls.connect({ socket: net.connect(at) }).end('secret'));
  },
};
