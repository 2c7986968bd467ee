// A server that demands client certificates: Node's own, or one under verifyClients.
import { once } from 'node:events';
import http2 from 'node:http2';
import https from 'node:https';
import net from 'node:net';
import { setTimeout as sleep } from 'node:timers/promises';
import tls from 'node:tls';
import { ask, closed, echo, given, leftOpen, listen, side, watch } from '../world.mjs';

const own = { key: given.key, cert: given.leaves[0] + given.intermediate };
const client = { ...given.client, ca: given.root };
const guarded = (create, options, handler) => listen(side.guard((all) => create(all, handler), { ...own, ...options }));

async function eventsOf(options, act) {
  const log = [];
  let ended;
  const at = await guarded(tls.createServer, options, (socket) => {
    log.push(`authorized ${socket.authorized} ${socket.authorizationError} ${socket.getPeerCertificate().subject.CN}`);
    ended = closed(watch(log, 'socket', socket, 'data end finish error close').on('end', () => socket.end()));
  });
  watch(log, 'server', at.server, 'connection keylog secureConnection tlsClientError');
  await act(at);
  const open = await leftOpen(at);
  await ended;
  await sleep(5);
  return { log, open };
}

export const scenarios = {
  'a server hears a client that writes and leaves': () =>
    eventsOf({}, (at) =>
      closed(
        tls
          .connect({ ...at, ...client })
          .resume()
          .end('hello'),
      ),
    ),
  'a half-open server hears a client that writes and leaves': () =>
    eventsOf({ allowHalfOpen: true }, (at) =>
      closed(
        tls
          .connect({ ...at, ...client })
          .resume()
          .end('hello'),
      ),
    ),
  'a server meets a client that speaks no TLS': () =>
    eventsOf({}, (at) =>
      closed(
        net
          .connect(at)
          .on('error', () => {})
          .resume()
          .end('GET / HTTP/1.0\r\n\r\n'),
      ),
    ),
  'a server meets a client that says nothing': () => eventsOf({}, (at) => closed(net.connect(at).resume().end())),
  'an https server': async () => ask({ ...(await guarded(https.createServer, {}, echo)), ...client, agent: false }),
  async 'an HTTP/2 server'() {
    const at = await guarded(http2.createSecureServer, {}, echo);
    const session = http2.connect(at.url, client);
    return (
      await session
        .request()
        .toArray()
        .finally(() => session.close())
    ).join('');
  },
  async 'a server whose clients reset as soon as they have asked'() {
    const at = await guarded(https.createServer, {}, echo);
    for (let count = 0; count < 10; count++) {
      const plain = net.connect(at).on('error', () => {});
      const socket = tls.connect({ socket: plain, ...client }).on('error', () => {});
      await new Promise((resolve) => socket.write('GET / HTTP/1.1\r\nhost: localhost\r\n\r\n', resolve));
      plain.resetAndDestroy();
    }
    return leftOpen(at);
  },
  async 'a server closes once its clients have gone'() {
    const at = await guarded(https.createServer, {}, echo);
    await ask({ ...at, ...client, agent: false });
    return (await once(at.server.close(), 'close')).length;
  },
};
