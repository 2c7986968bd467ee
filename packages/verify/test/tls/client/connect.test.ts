import { once } from 'node:events';
import http2 from 'node:http2';
import net from 'node:net';
import { text } from 'node:stream/consumers';
import { setTimeout as sleep } from 'node:timers/promises';
import tls from 'node:tls';
import { afterEach, expect, test } from '@jest/globals';
import { createIntermediate, createLeaf, createRoot, daysFromNow } from '@x/test-pki';
import { closeServers, identity, listen, serveSite } from '@x/test-pki/servers';
import { TrustStore } from '@x/verify';
import { connect, createAgent, createFetch, verifiedPeer } from '@x/verify/tls';
import { fingerprints, intermediate, leaf, root, roots } from '../support/pki.js';

afterEach(closeServers);

const sound = identity(leaf, intermediate);

test("gives a socket that is authorized, and whose getters work as Node's do", async () => {
  const { port } = await serveSite(sound);
  for (const verifyPeer of [undefined, () => true]) {
    const socket = await connect({ port, roots, verifyPeer });
    expect(socket).toMatchObject({ authorized: true, authorizationError: null, servername: 'localhost' });
    expect(socket.getPeerCertificate().raw).toEqual(leaf.der);
    expect(socket.getPeerCertificate(true).issuerCertificate.raw).toEqual(intermediate.der);
    expect(socket.getPeerX509Certificate()?.raw).toEqual(leaf.der);
    expect(fingerprints(verifiedPeer(socket)?.chain)).toEqual(fingerprints([leaf, intermediate, root]));
    socket.destroy();
  }
  expect(verifiedPeer(new net.Socket())).toBeUndefined();
});

test('finds the path among certificates that are out of order, or that lead astray', async () => {
  const lower = createIntermediate(intermediate);
  const same = { subject: intermediate.subject, key: intermediate.privateKey };
  const decoy = createIntermediate(createRoot(), same);
  for (const sent of [identity(createLeaf(lower), intermediate, lower), identity(leaf, decoy, intermediate)]) {
    const socket = await connect({ port: (await serveSite(sent)).port, roots });
    expect(verifiedPeer(socket)?.chain.at(-1)?.sha256).toBe(root.sha256);
    socket.destroy();
  }
});

test('checks servername where it is given', async () => {
  const { port } = await serveSite(identity(createLeaf(intermediate, { names: ['shop.example'] }), intermediate));
  (await connect({ host: '127.0.0.1', port, roots, servername: 'shop.example' })).destroy();
  await expect(
    connect({ port: (await serveSite(sound)).port, roots, servername: 'shop.example' }),
  ).rejects.toMatchObject({
    code: 'ERR_HOST_MISMATCH',
  });
});

test("passes verify's options on", async () => {
  const { port } = await serveSite(sound);
  await expect(connect({ port, roots, time: daysFromNow(100) })).rejects.toMatchObject({ code: 'ERR_EXPIRED' });
  await expect(connect({ port, roots, maxIntermediates: 0 })).rejects.toMatchObject({ code: 'ERR_PATH_LENGTH' });
  (await connect({ port: (await serveSite(identity(leaf))).port, roots, intermediates: intermediate.pem })).destroy();
});

test.each([[1], ['true'], [{}], [undefined]])('verifyPeer does not accept by returning %j', async (answer) => {
  const { port } = await serveSite(sound);
  await expect(connect({ port, roots, verifyPeer: () => answer })).rejects.toMatchObject({ code: 'ERR_PEER_REJECTED' });
});

test('what verifyPeer throws is the cause', async () => {
  const { port } = await serveSite(sound);
  const cause = new Error('not pinned');
  const error = await connect({ port, roots, verifyPeer: () => Promise.reject(cause) }).catch((it) => it);
  expect(error.code).toBe('ERR_PEER_REJECTED');
  expect(error.cause).toBe(cause);
});

test("runs the caller's checkServerIdentity as well as its own check", async () => {
  const { port } = await serveSite(sound);
  const checkServerIdentity = (host, certificate) => new Error(`${host} ${certificate.subject.CN}`);
  await expect(connect({ port, roots, checkServerIdentity })).rejects.toThrow('localhost localhost');
  const lenient = { port, roots, servername: 'other.example', checkServerIdentity: () => undefined };
  await expect(connect(lenient)).rejects.toMatchObject({ code: 'ERR_HOST_MISMATCH' });
});

test('takes no trust from a session or a secureContext that the caller brings', async () => {
  const { port } = await serveSite({ ...sound, maxVersion: 'TLSv1.2' });
  const secureContext = tls.createSecureContext({ ca: root.pem });
  const plain = tls.connect({ port, host: 'localhost', secureContext });
  const [session] = await once(plain, 'session');
  plain.destroy();
  const others = new TrustStore([createRoot().pem]);
  await expect(connect({ port, roots: others, session, secureContext })).rejects.toMatchObject({
    code: 'ERR_UNKNOWN_ISSUER',
  });
});

test('upgrades an open socket, and keeps what the server says before the verdict', async () => {
  const { port } = await listen(tls.createServer(sound, (socket) => socket.end('220 ready')));
  const socket = net.connect(port, '127.0.0.1');
  await once(socket, 'connect');
  expect(await text(await connect({ socket, host: 'localhost', roots, verifyPeer: () => sleep(30, true) }))).toBe(
    '220 ready',
  );
});

test('checks an upgraded socket for the name that it dialled', async () => {
  const { port } = await serveSite(sound);
  const lookup = (_host, _options, callback) => process.nextTick(callback, null, [{ address: '127.0.0.1', family: 4 }]);
  const socket = net.connect({ host: 'mail.example', port, lookup });
  await once(socket, 'connect');
  await expect(connect({ socket, roots })).rejects.toMatchObject({
    code: 'ERR_HOST_MISMATCH',
    message: expect.stringContaining('mail.example'),
  });
});

test('needs to be told where to connect', async () => {
  for (const options of [undefined, { host: 'localhost', roots }]) {
    await expect(connect(options)).rejects.toMatchObject({ code: 'ERR_INVALID_ARGUMENT' });
  }
});

test('fails if the server leaves before the verdict', async () => {
  const site = await listen(tls.createServer(sound, (socket) => socket.end()));
  const verifyPeer = () => site.drained().then(() => sleep(50, true));
  await expect(connect({ port: site.port, roots, verifyPeer })).rejects.toMatchObject({
    code: 'ERR_CONNECTION_CLOSED',
  });
});

test('stops when its signal aborts', async () => {
  const site = await serveSite(sound);
  const controller = new AbortController();
  const verifyPeer = () => new Promise(() => controller.abort(new Error('enough')));
  await expect(connect({ port: site.port, roots, verifyPeer, signal: controller.signal })).rejects.toThrow('enough');
  await site.drained();
});

test('speaks HTTP/2, by itself and under fetch', async () => {
  const server = http2.createSecureServer({ ...sound, allowHTTP1: true }, (request, response) =>
    response.end(request.httpVersion),
  );
  const { port } = await listen(server);
  const url = `https://localhost:${port}`;
  const socket = await connect({ port, roots, ALPNProtocols: ['h2'], verifyPeer: () => sleep(20, true) });
  const session = http2.connect(url, { createConnection: () => socket });
  expect(await text(session.request())).toBe('2.0');
  session.destroy();

  expect(await (await createFetch({ roots, ALPNProtocols: ['h2', 'http/1.1'] })(url)).text()).toBe('2.0');
  expect(await (await createFetch({ roots })(url)).text()).toBe('1.1');
});

test.each([
  [{ ca: root.pem }, 'roots: new TrustStore'],
  [{ crl: 'a CRL' }, 'crls'],
  [{ roots: [root.pem] }, 'TrustStore'],
  [{ proxy: 'socks5://127.0.0.1' }, 'proxy'],
  [{ handshakeTimeout: 0 }, 'handshakeTimeout'],
  [{ checkHost: 'no' }, 'checkHost'],
  [{ verifyPeer: true }, 'verifyPeer'],
  [{ aia: 'off' }, 'aia'],
])('refuses the option %j at once', (options, advice) => {
  const refusal = expect.objectContaining({ code: 'ERR_INVALID_ARGUMENT', message: expect.stringContaining(advice) });
  expect(() => createAgent(options)).toThrow(refusal);
});

test('dials nothing for a signal that has aborted already', async () => {
  const { port, resumed } = await serveSite(sound);
  await expect(connect({ port, roots, signal: AbortSignal.abort('too late') })).rejects.toBe('too late');
  expect(resumed).toEqual([]);
});

test("an agent's createConnection throws a conflict where it has no callback to tell", async () => {
  const { port } = await serveSite(sound);
  expect(() => createAgent({ roots }).createConnection({ host: 'localhost', port, ca: root.pem })).toThrow(
    expect.objectContaining({ code: 'ERR_INVALID_ARGUMENT' }),
  );
});
