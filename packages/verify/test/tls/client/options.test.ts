import { once } from 'node:events';
import https from 'node:https';
import net from 'node:net';
import { setTimeout as sleep } from 'node:timers/promises';
import tls from 'node:tls';
import { afterEach, describe, expect, jest, test } from '@jest/globals';
import { createLeaf } from '@x/test-pki';
import { createCrl } from '@x/test-pki/crl';
import { createFilter, embeddedSCTs } from '@x/test-pki/crlite';
import { closeServers, identity, listen, serveFiles, serveProxy, serveSite } from '@x/test-pki/servers';
import { CRLite, CRLSet } from '@x/verify/revocation';
import { connect, createAgent, createFetch, verifyClients } from '@x/verify/tls';
import { evaluate } from '../support/child.js';
import { CLIENTS, get } from '../support/clients.js';
import { intermediate, leaf, root, roots } from '../support/pki.js';

afterEach(closeServers);
afterEach(() => void jest.restoreAllMocks());

const sound = identity(leaf, intermediate);

function warnings() {
  const spy = jest.spyOn(process, 'emitWarning').mockImplementation(() => {});
  return () => spy.mock.calls.map(([message]) => /: (.*) is ignored/.exec(message)[1]);
}

test("warns once of each of the client's options on a request, even on an open connection", async () => {
  const [site, said] = [await serveSite(sound), warnings()];
  const agent = createAgent({ roots, keepAlive: true });
  const harmless = [{}, { proxy: false }, { handshakeTimeout: 5000, timeout: 5000 }];
  const misplaced = [{ time: new Date(0) }, { strict: false }, { aia: false }, { checkHost: false }, { proxy: 'env' }];
  for (const options of [...harmless, ...misplaced, ...misplaced]) {
    expect(await get(site.url, { agent, ...options })).toBe('hello');
  }
  expect(said()).toEqual(misplaced.map((options) => `The option ${Object.keys(options)} of a request`));
  expect(site.resumed).toHaveLength(1);
});

test("warns of Node's options that it cannot honour", async () => {
  const [site, said] = [await serveSite(sound), warnings()];
  await get(site.url, { agent: createAgent({ roots }), rejectUnauthorized: false });
  (await connect({ roots, port: site.port, session: Buffer.from('old') })).destroy();
  await createFetch({ roots, maxTotalSockets: 1, connect: {} })(site.url, { dispatcher: {} });
  jest.replaceProperty(process, 'env', { NODE_TLS_REJECT_UNAUTHORIZED: '0' });
  await get(site.url, { agent: createAgent({ roots }) });
  expect(said()).toEqual([
    'rejectUnauthorized: false',
    'The option session of connect',
    'The option maxTotalSockets of a verified fetch or dispatcher',
    'The option connect of a verified fetch or dispatcher',
    'The option dispatcher of a verified fetch',
    'NODE_TLS_REJECT_UNAUTHORIZED=0',
  ]);
});

test.each([
  [{ maxSockets: 2 }, 2],
  [{ maxSockets: 1, keepAlive: false }, 6],
  [{ maxSockets: Number.POSITIVE_INFINITY }, 6],
])('createFetch with %j makes %i connections for six requests', async (options, connections) => {
  const site = await serveSite(sound);
  const fetch = createFetch({ roots, ...options });
  await Promise.all(Array.from({ length: 6 }, async () => (await fetch(site.url)).text()));
  expect(site.resumed).toHaveLength(connections);
});

test("checkHost: false does not drop Node's own check where the caller asks for it, on an open connection either", async () => {
  const { url } = await serveSite(identity(createLeaf(root, { names: ['other.example'] })));
  const agent = createAgent({ roots, checkHost: false, keepAlive: true });
  expect(await get(url, { agent })).toBe('hello');
  await expect(get(url, { agent, checkServerIdentity: tls.checkServerIdentity })).rejects.toMatchObject({
    code: 'ERR_TLS_CERT_ALTNAME_INVALID',
  });
});

test('a check that throws nothing in particular still refuses', async () => {
  const { port } = await serveSite(sound);
  const checkServerIdentity = () => {
    throw undefined;
  };
  await expect(connect({ port, roots, checkServerIdentity })).rejects.toMatchObject({ code: 'ERR_PEER_REJECTED' });
});

test('a check that returns a promise refuses, as in Node', async () => {
  const site = await serveSite(sound);
  const agent = createAgent({ roots, checkServerIdentity: async () => null });
  const refusal = await new Promise((resolve) =>
    https.get(site.url, { agent }).on('error', (error) => resolve([error])),
  );
  await site.drained();
  expect([typeof refusal[0].then, site.received()]).toEqual(['function', '']);
});

test("runs a check that was put in the place of Node's before we were loaded, whatever its name", async () => {
  const code = await evaluate(
    `import tls from 'node:tls';
     tls.checkServerIdentity = function checkServerIdentity() { return Object.assign(new Error(), { code: 'PINNED' }); };
     const [{ TrustStore }, { connect }] = [await import('@x/verify'), await import('@x/verify/tls')];
     answer(await connect({ port: given.port, roots: new TrustStore([given.root]) }).catch((error) => error.code));`,
    { port: (await serveSite(sound)).port, root: root.pem },
  );
  expect(code).toBe('PINNED');
});

test("follows a later change of Node's defaults", async () => {
  const [site, agent] = [await serveSite({ ...sound, maxVersion: 'TLSv1.2' }), createAgent({ roots })];
  expect(await get(site.url, { agent })).toBe('hello');
  jest.replaceProperty(tls, 'DEFAULT_MIN_VERSION', 'TLSv1.3');
  await expect(get(site.url, { agent })).rejects.toMatchObject({ code: 'EPROTO' });
});

test('connect fails at once when the socket under it closes, and its signal outlasts the verdict', async () => {
  const socket = net.connect((await listen(net.createServer())).port, '127.0.0.1');
  await once(socket, 'connect');
  const attempt = connect({ socket, roots });
  socket.destroy();
  await expect(attempt).rejects.toMatchObject({ code: 'ERR_CONNECTION_CLOSED' });

  const controller = new AbortController();
  const verified = await connect({ port: (await serveSite(sound)).port, roots, signal: controller.signal });
  controller.abort();
  expect((await once(verified, 'error'))[0].code).toBe('ABORT_ERR');
});

describe('through a proxy', () => {
  test.each(Object.keys(CLIENTS))("%s with 'env' follows HTTPS_PROXY and NO_PROXY", async (name) => {
    const [site, proxy] = [await serveSite(sound), await serveProxy()];
    jest.replaceProperty(process, 'env', { HTTPS_PROXY: proxy.url, NO_PROXY: '127.0.0.0/8' });
    const client = CLIENTS[name]({ roots, proxy: 'env' });
    expect([await client(site.url), await client(`https://127.0.0.1:${site.port}`)]).toEqual(['hello', 'hello']);
    await CLIENTS[name]({ roots })(site.url);
    expect(proxy.targets).toEqual([`localhost:${site.port}`]);
  });

  test('an agent keeps to its limit, its time-out and destroy while the tunnel is not open', async () => {
    const silent = await listen(net.createServer((socket) => socket.resume()));
    const agent = createAgent({ roots, proxy: `http://127.0.0.1:${silent.port}`, maxSockets: 1, timeout: 50 });
    const [first, second] = [1, 2].map(() => https.get('https://localhost:1', { agent }).on('error', () => {}));
    await once(first, 'timeout');
    expect(silent.sockets.size).toBe(1);
    second.destroy();
    agent.destroy();
    expect((await once(first, 'error'))[0].code).toBe('ECONNRESET');
    await sleep(20).then(() => agent.destroy());
    await silent.drained();
  });

  test('a socket closes when the server has ended it', async () => {
    const { port } = await listen(tls.createServer(sound, (socket) => socket.end('bye')));
    const proxy = await serveProxy();
    const socket = await connect({ port, roots, proxy: proxy.url });
    expect(socket.address().address).toBe('127.0.0.1');
    expect(await once(socket.resume(), 'close')).toEqual([false]);
    await proxy.drained();
  });

  test('a large body arrives whole, and an idle connection does not keep the process alive', async () => {
    const [site, proxy] = [await serveFiles(sound), await serveProxy()];
    site.files['/'] = (request, response) => request.pipe(response);
    const [size, address] = await evaluate(
      `import { once } from 'node:events';
       import https from 'node:https';
       import { buffer } from 'node:stream/consumers';
       import { TrustStore } from '@x/verify';
       import { createAgent } from '@x/verify/tls';
       const agent = createAgent({ roots: new TrustStore([given.root]), proxy: given.proxy, keepAlive: true });
       const [response] = await once(https.request(given.url, { agent, method: 'PUT' }).end(Buffer.alloc(5e6)), 'response');
       const { remoteAddress } = response.socket;
       answer([(await buffer(response)).length, remoteAddress]);
       setTimeout(() => process.exit(1), 2000).unref();`,
      { root: root.pem, proxy: proxy.url, url: site.url('/') },
    );
    expect([size, address]).toEqual([5e6, '127.0.0.1']);
  });
});

describe('a revocation takes effect on the next connection, resumed or not', () => {
  const crlsRevoking = (...revoked) => [createCrl(root), createCrl(intermediate, { revoked })];

  test.each(Object.keys(CLIENTS))('by a CRLSet, for %s', async (name) => {
    const [site, crls] = [await serveSite(sound), new CRLSet(crlsRevoking())];
    const client = CLIENTS[name]({ roots, crls });
    expect(await client(site.url)).toBe('hello');
    crls.replace(crlsRevoking(leaf));
    await expect(client(site.url)).rejects.toMatchObject({ code: 'ERR_REVOKED' });
  });

  test('by a CRLSet, for a server', async () => {
    const crls = new CRLSet(crlsRevoking());
    const server = https.createServer(sound, (request, response) =>
      response.end(`${request.socket.isSessionReused()}`),
    );
    verifyClients(server, { roots, crls });
    const url = `https://localhost:${(await listen(server)).port}`;
    const agent = new https.Agent({ ...sound, ca: root.pem });
    expect([await get(url, { agent }), await get(url, { agent })]).toEqual(['false', 'true']);
    crls.replace(crlsRevoking(leaf));
    const [[error]] = await Promise.all([once(server, 'tlsClientError'), get(url, { agent }).catch(() => {})]);
    expect(error.code).toBe('ERR_REVOKED');
  });

  test('by a CRLite that follows its cache', async () => {
    const log = { id: Buffer.alloc(32), from: 0, to: 9 };
    const logged = createLeaf(root, { extensions: [embeddedSCTs({ log: log.id, time: 1 })] });
    const revoking = new CRLite([createFilter({ logs: [log], issuers: [{ issuer: root, revoked: [logged] }] })]);
    const [site, crlite] = [await serveSite(identity(logged)), new CRLite([])];
    const client = CLIENTS.createAgent({ roots, crlite });
    await client(site.url).then(() => client(site.url));
    jest.spyOn(crlite, 'status').mockImplementation((...question) => revoking.status(...question));
    await expect(client(site.url)).rejects.toMatchObject({ code: 'ERR_REVOKED' });
    expect(site.resumed.slice(0, 2)).toEqual([false, true]);
  });
});
