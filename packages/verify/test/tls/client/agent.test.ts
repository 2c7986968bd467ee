import { once } from 'node:events';
import https from 'node:https';
import { setTimeout as sleep } from 'node:timers/promises';
import tls from 'node:tls';
import { afterEach, expect, jest, test } from '@jest/globals';
import { createLeaf } from '@x/test-pki';
import { closeServers, identity, listen, serveFiles, serveProxy, serveSite } from '@x/test-pki/servers';
import { createAgent, createFetch } from '@x/verify/tls';
import axios from 'axios';
import { WebSocket, WebSocketServer } from 'ws';
import { get } from '../support/clients.js';
import { intermediate, leaf, root, roots } from '../support/pki.js';

afterEach(closeServers);
afterEach(() => void jest.restoreAllMocks());

const sound = identity(leaf, intermediate);
const never = () => new Promise<boolean>(() => {});
const times = <T>(count: number, make: () => T) => Array.from({ length: count }, make);

test('works under axios', async () => {
  const [site, bad] = [await serveSite(sound), await serveSite(identity(leaf))];
  const client = axios.create({ httpsAgent: createAgent({ roots }), proxy: false });
  expect((await client.get(site.url)).data).toBe('hello');
  await expect(client.post(bad.url, 'secret')).rejects.toMatchObject({ code: 'ERR_UNKNOWN_ISSUER' });
  await bad.drained();
  expect(bad.received()).toBe('');
});

test('works under ws', async () => {
  const [site, bad] = [await serveSite(sound), await serveSite(identity(leaf))];
  new WebSocketServer({ server: site.server }).on('connection', (client) => client.send('welcome'));
  const agent = createAgent({ roots });
  const socket = new WebSocket(`wss://localhost:${site.port}`, { agent });
  expect(String((await once(socket, 'message'))[0])).toBe('welcome');
  socket.terminate();
  const [error] = await once(new WebSocket(`wss://localhost:${bad.port}`, { agent }), 'error');
  expect(error.code).toBe('ERR_UNKNOWN_ISSUER');
});

test('keeps a connection alive, and uses it for no other name', async () => {
  const site = await serveSite(sound);
  const agent = createAgent({ roots, keepAlive: true });
  await get(site.url, { agent });
  await get(site.url, { agent });
  expect(site.resumed).toHaveLength(1);
  await expect(get(site.url, { agent, servername: 'other.example' })).rejects.toMatchObject({
    code: 'ERR_HOST_MISMATCH',
  });
  agent.destroy();
  await site.drained();
  expect(site.received().match(/GET/g)).toHaveLength(2);
});

test.each(['maxSockets', 'maxTotalSockets'])(
  'counts connections that await their verdict against %s',
  async (limit) => {
    const site = await serveSite(sound);
    const agent = createAgent({ roots, keepAlive: true, [limit]: 2, verifyPeer: () => sleep(20, true) });
    expect(await Promise.all(times(10, () => get(site.url, { agent })))).toEqual(Array(10).fill('hello'));
    expect(site.resumed).toHaveLength(2);
  },
);

test('settles every request in its queue, each with a verdict of its own', async () => {
  const site = await serveSite(sound);
  let asked = 0;
  const agent = createAgent({ roots, maxSockets: 2, verifyPeer: () => ++asked % 3 === 0 });
  const outcomes = await Promise.all(times(12, () => get(site.url, { agent }).catch((error) => error.code)));
  expect(new Set(outcomes)).toEqual(new Set(['hello', 'ERR_PEER_REJECTED']));
  await site.drained();
  await sleep(20);
  expect([agent.sockets, agent.requests].flatMap(Object.values).flat()).toEqual([]);
  expect(agent.totalSocketCount).toBe(0);
});

test("hears a request's signal and timeout, and its own destroy, before the verdict", async () => {
  const site = await serveSite(sound);
  const agent = createAgent({ roots, verifyPeer: never });
  await expect(get(site.url, { agent, signal: AbortSignal.timeout(30) })).rejects.toMatchObject({ code: 'ABORT_ERR' });

  const request = https.get(site.url, { agent, timeout: 30 });
  await once(request, 'timeout');
  agent.destroy();
  expect((await once(request, 'error'))[0].code).toBe('ECONNRESET');
  await site.drained();
});

test.each([
  ['cert and key', false, (own) => own],
  ['cert and key', true, (own) => own],
  ['secureContext', false, (own) => ({ secureContext: tls.createSecureContext(own) })],
  ['secureContext', true, (own) => ({ secureContext: tls.createSecureContext(own) })],
])("uses a request's own %s, and no other's session or socket (keepAlive: %s)", async (_what, keepAlive, wrap) => {
  const server = https.createServer({ ...sound, requestCert: true, ca: root.pem }, (request, response) =>
    response.end(request.socket.getPeerCertificate().subject.CN),
  );
  const url = `https://localhost:${(await listen(server)).port}`;
  const agent = createAgent({ roots, keepAlive });
  for (const subject of ['first', 'second']) {
    expect(await get(url, { agent, ...wrap(identity(createLeaf(root, { subject }))) })).toBe(subject);
  }
});

test.each([
  ['pfx', (text) => [{ buf: Buffer.from(text) }]],
  ['key', (text) => [{ pem: text }]],
  ['key', (passphrase) => [{ pem: 'same', passphrase }]],
])('pools requests by what their %s holds, not by which object it is', (name, make) => {
  const agent = createAgent({ roots });
  const nameOf = (text) => agent.getName({ [name]: make(text) });
  expect(nameOf('first')).toBe(nameOf('first'));
  expect(nameOf('first')).not.toBe(nameOf('second'));
});

test.each(Object.entries({ ca: leaf.pem, crls: [], roots, verifyPeer: () => false }))(
  "refuses a request's own %s, which it could only ignore, though a socket is open",
  async (name, value) => {
    const site = await serveSite(sound);
    const agent = createAgent({ roots, keepAlive: true });
    await get(site.url, { agent });
    await expect(get(site.url, { agent, [name]: value })).rejects.toMatchObject({ code: 'ERR_INVALID_ARGUMENT' });
  },
);

test("runs a request's own checkServerIdentity though a socket is open or awaited, and keeps none for it", async () => {
  const site = await serveSite(sound);
  const agent = createAgent({ roots, keepAlive: true, maxSockets: 1 });
  const pinned = () => get(site.url, { agent, checkServerIdentity: () => new Error('not pinned') });
  await Promise.all([get(site.url, { agent }), expect(pinned()).rejects.toThrow('not pinned')]);
  await expect(pinned()).rejects.toThrow('not pinned');
  expect(await get(site.url, { agent, checkServerIdentity: () => undefined })).toBe('hello');
  expect(Object.values(agent.freeSockets).flat()).toHaveLength(1);
  expect(site.received().match(/GET/g)).toHaveLength(2);
});

test('can be the global agent, for agent: false too', async () => {
  const [site, bad] = [await serveSite(sound), await serveSite(identity(leaf))];
  jest.replaceProperty(https, 'globalAgent', createAgent({ roots, keepAlive: true }));
  expect(await get(site.url, { agent: false })).toBe('hello');
  await site.drained();
  await expect(get(bad.url, { agent: false })).rejects.toMatchObject({ code: 'ERR_UNKNOWN_ISSUER' });
});

test('createFetch can be the global fetch', async () => {
  const site = await serveSite(sound);
  const verifiedFetch = createFetch({ roots });
  jest.spyOn(globalThis, 'fetch').mockImplementation(verifiedFetch);
  expect(await (await fetch(site.url)).text()).toBe('hello');
});

test('a fetch keeps its own rules where the global fetch is another of ours, and under a mock of that', async () => {
  const site = await serveSite(sound);
  const lenient = createFetch({ roots });
  const global = jest.spyOn(globalThis, 'fetch').mockImplementation(lenient);
  const pinned = createFetch({ roots, verifyPeer: () => false });
  await expect(pinned(site.url)).rejects.toMatchObject({ cause: { code: 'ERR_PEER_REJECTED' } });

  // As msw and nock 14 do it.
  const mark = Symbol.for('fetch-interceptor');
  globalThis[mark] = {};
  global.mockImplementation(async (url, init) =>
    String(url).endsWith('mocked') ? new Response('mock') : sleep(1).then(() => lenient(new Request(url, init))),
  );
  try {
    expect(await (await pinned(`${site.url}mocked`)).text()).toBe('mock');
    await expect(pinned(site.url)).rejects.toMatchObject({ cause: { code: 'ERR_PEER_REJECTED' } });
    const asking = createFetch({ roots, verifyPeer: () => pinned(site.url).then(() => true) });
    await expect(asking(site.url)).rejects.toMatchObject({
      cause: { cause: { cause: { code: 'ERR_PEER_REJECTED' } } },
    });
    expect(site.received()).toBe('');
    expect(await (await fetch(site.url)).text()).toBe('hello');
  } finally {
    delete globalThis[mark];
  }
});

test('does not resume a session once its verdict is five minutes old', async () => {
  const site = await serveSite(sound);
  const agent = createAgent({ roots });
  const start = Date.now();
  for (const minutes of [0, 4, 6]) {
    jest.spyOn(Date, 'now').mockReturnValue(start + minutes * 60_000);
    await get(site.url, { agent });
  }
  expect(site.resumed).toEqual([false, true, false]);
});

test('createFetch verifies after a redirect from http, and sends that through the proxy too', async () => {
  const [plain, bad, proxy] = [await serveFiles(), await serveSite(identity(leaf)), await serveProxy()];
  plain.files['/'] = (_, response) => response.writeHead(307, { location: bad.url }).end();
  for (const options of [{ roots }, { roots, proxy: proxy.url }]) {
    const request = new Request(plain.url('/'), { method: 'POST', body: 'secret' });
    await expect(createFetch(options)(request)).rejects.toMatchObject({ cause: { code: 'ERR_UNKNOWN_ISSUER' } });
  }
  expect(proxy.targets).toEqual([`127.0.0.1:${plain.port}`, `localhost:${bad.port}`]);
  await bad.drained();
  expect(bad.received()).toBe('');
});
