import { once } from 'node:events';
import http from 'node:http';
import https from 'node:https';
import net from 'node:net';
import { setTimeout as sleep } from 'node:timers/promises';
import { ask, closed, codeOf, echo, given, leftOpen, listen, serve, serveTLS, side, watch } from '../world.mjs';

const REQUEST = 'socket continue information finish response upgrade timeout error close';
const SOCKET = 'lookup connect ready keylog OCSPResponse secure secureConnect timeout error close';

async function eventsOf(at, options, act = (request) => request.end()) {
  const log = [];
  const request = watch(log, 'request', https.request({ ...at, agent: side.agent(), ...options }), REQUEST);
  const ended = once(request, 'socket').then(([socket]) => closed(watch(log, 'socket', socket, SOCKET)));
  act(
    request.on('response', (response) => response.resume()),
    log,
  );
  await Promise.all([closed(request), ended]);
  return log;
}

const count = (lists) => Object.values(lists).flat().length;
const poolOf = (agent) => [agent.sockets, agent.freeSockets, agent.requests].map(count);
const slowly = (request, response) => setTimeout(echo, 20, request, response);
const times = (length, make) => Promise.all(Array.from({ length }, make));

async function limited(options) {
  const [at, agent] = [await serve({}, slowly), side.agent({ keepAlive: true, ...options })];
  const all = times(6, () => ask({ ...at, agent }));
  const atFirst = poolOf(agent);
  const methods = (await all).map(({ method }) => method);
  await sleep(10);
  const atLast = poolOf(agent);
  agent.destroy();
  return { atFirst, atLast, methods, connections: at.count(), open: await leftOpen(at) };
}

/** The labels from the leaf to the root, as a pinning check walks them. */
function walk(certificate) {
  const above = certificate.issuerCertificate === certificate ? [] : walk(certificate.issuerCertificate);
  return [`${certificate.subject.CN} ${Object.keys(certificate).sort()}`, ...above];
}

async function heardBy(refuse) {
  let heard = '';
  const at = await serveTLS({}, (socket) => socket.on('data', (data) => (heard += data)));
  const code = await refuse(at);
  return { code, open: await leftOpen(at), heard };
}

const pinError = () => Object.assign(new Error('not pinned'), { code: 'NOT_PINNED' });

export const scenarios = {
  'the events of a request over TLS 1.3': async () => eventsOf(await serve()),
  'the events of a request over TLS 1.2': async () => eventsOf(await serve({ maxVersion: 'TLSv1.2' })),
  'the events with requestOCSP': async () => eventsOf(await serve({ maxVersion: 'TLSv1.2' }), { requestOCSP: true }),
  'the events of expect: 100-continue': async () =>
    eventsOf(await serve(), { method: 'POST', headers: { expect: '100-continue' } }, (request) =>
      request.on('continue', () => request.end('body')),
    ),
  'the callbacks of writes': async () =>
    eventsOf(await serve(), { method: 'POST' }, (request, log) => {
      request.write('one', (error) => log.push(`written ${codeOf(error)}`));
      request.end('two', (error) => log.push(`ended ${codeOf(error)}`));
    }),
  'the events at a port that speaks plain HTTP': async () => eventsOf(await listen(http.createServer())),
  'the events where no version is shared': async () =>
    eventsOf(await serve({ minVersion: 'TLSv1.3' }), { maxVersion: 'TLSv1.2' }),
  'the events where the server hangs up at once': async () =>
    eventsOf(await listen(net.createServer((socket) => socket.once('data', () => socket.end())))),
  async 'the events at a closed port'() {
    const at = await listen(net.createServer());
    await once(at.server.close(), 'close');
    return eventsOf(at);
  },
  'a server that demands a client certificate over TLS 1.2': async () =>
    ask({ ...(await serve({ requestCert: true, maxVersion: 'TLSv1.2' })), agent: side.agent() }),
  'a large upload': async () => ask({ ...(await serve()), agent: side.agent(), method: 'PUT' }, Buffer.alloc(3e6)),

  async 'an upgrade'() {
    const at = await serve();
    at.server.on('upgrade', (_, socket) =>
      socket.end('HTTP/1.1 101 OK\r\nconnection: upgrade\r\nupgrade: x\r\n\r\nhi'),
    );
    const request = https.get({ ...at, agent: side.agent(), headers: { connection: 'upgrade', upgrade: 'x' } });
    const [, socket, head] = await once(request, 'upgrade');
    return `${head}${(await socket.toArray()).join('')}`;
  },

  async 'keylog on the agent'() {
    const [agent, labels] = [side.agent(), []];
    agent.on('keylog', (line, socket) => labels.push(`${String(line).split(' ')[0]} ${socket.encrypted}`));
    await ask({ ...(await serve()), agent });
    return labels;
  },

  maxSockets: () => limited({ maxSockets: 2 }),
  maxTotalSockets: () => limited({ maxTotalSockets: 3 }),
  maxFreeSockets: () => limited({ maxFreeSockets: 1 }),
  'maxSockets without keepAlive': async () => ({ ...(await limited({ maxSockets: 1, keepAlive: false })), atLast: 0 }),

  async 'the properties of an agent'() {
    const options = { keepAlive: true, keepAliveMsecs: 7, maxSockets: 3, scheduling: 'fifo', maxCachedSessions: 5 };
    const read = (agent) => [...Object.keys(options), 'defaultPort', 'protocol'].map((name) => agent[name]);
    const agent = side.agent(options);
    return [read(agent), read(side.agent()), agent.getName({ host: 'a', port: 1 }), agent instanceof https.Agent];
  },

  async 'an idle connection is used again, and times out'() {
    const [at, agent] = [await serve(), side.agent({ keepAlive: true, timeout: 700 })];
    await ask({ ...at, agent });
    await sleep(5);
    const request = https.get({ ...at, agent }, (response) => response.resume());
    await closed(request);
    return [request.reusedSocket, at.count(), await leftOpen(at)];
  },

  async 'sessions are resumed, unless maxCachedSessions is 0'() {
    const resumed = [];
    for (const maxVersion of ['TLSv1.2', 'TLSv1.3']) {
      const at = await serve({ maxVersion });
      for (const agent of [side.agent(), side.agent({ maxCachedSessions: 0 })]) {
        for (const _ of [1, 2, 3]) resumed.push((await ask({ ...at, agent })).resumed);
      }
    }
    return resumed;
  },

  async 'what checkServerIdentity and secureConnect are shown'() {
    const shown = [];
    const checkServerIdentity = (host, certificate) => void shown.push(host, walk(certificate));
    const request = https.get({ ...(await serve()), agent: side.agent(), checkServerIdentity }, (it) => it.resume());
    const [socket] = await once(request, 'socket');
    socket.on('secureConnect', () => {
      const { authorized, authorizationError, servername } = socket;
      shown.push(authorized, authorizationError, servername, walk(socket.getPeerCertificate(true)));
      shown.push(Object.keys(socket.getPeerCertificate()), Object.keys(socket.getPeerCertificate().infoAccess));
      shown.push(socket.getPeerX509Certificate().subject);
    });
    await closed(request);
    return shown;
  },

  "a request's checkServerIdentity refuses": () =>
    heardBy((at) => ask({ ...at, agent: side.agent(), checkServerIdentity: pinError })),
  "an agent's checkServerIdentity refuses": () =>
    heardBy((at) => ask({ ...at, agent: side.agent({ checkServerIdentity: pinError }) })),
  'a replaced tls.checkServerIdentity refuses': () =>
    heardBy(async (at) => {
      const { default: tls } = await import('node:tls');
      const [original, agent] = [tls.checkServerIdentity, side.agent()];
      tls.checkServerIdentity = pinError;
      return ask({ ...at, agent }).finally(() => Object.assign(tls, { checkServerIdentity: original }));
    }),
  'a check on secureConnect refuses': () =>
    heardBy(async (at) => {
      const request = https.get({ ...at, agent: side.agent() });
      request.on('socket', (socket) => socket.on('secureConnect', () => request.destroy(pinError())));
      return codeOf((await once(request, 'error'))[0]);
    }),

  async 'the context of a request reaches its callbacks'() {
    const storage = new (await import('node:async_hooks')).AsyncLocalStorage();
    const [at, agent] = [await serve(), side.agent()];
    const seen = (name) =>
      new Promise((resolve) => {
        const request = https.get({ ...at, agent }, (it) =>
          resolve([onSecure, storage.getStore(), it.resume() && name]),
        );
        let onSecure;
        request.on('socket', (socket) => socket.on('secureConnect', () => (onSecure = storage.getStore())));
      });
    return Promise.all(['first', 'second'].map((name) => storage.run(name, seen, name)));
  },

  'a client certificate that differs for each request': async () => {
    const at = await serve({ requestCert: true, rejectUnauthorized: false });
    const agent = side.agent({ keepAlive: true });
    const names = [];
    for (const own of [given.client, {}, given.client]) names.push((await ask({ ...at, agent, ...own })).client);
    agent.destroy();
    return [names, at.count()];
  },
};
