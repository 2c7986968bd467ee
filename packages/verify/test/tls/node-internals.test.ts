// What src/tls/node-internals.ts takes for granted, asked of Node itself. When one fails, that file must change.
import { once } from 'node:events';
import { readdirSync, readFileSync } from 'node:fs';
import http from 'node:http';
import http2 from 'node:http2';
import net from 'node:net';
import { join } from 'node:path';
import { text } from 'node:stream/consumers';
import tls from 'node:tls';
import { afterEach, expect, jest, test } from '@jest/globals';
import { createRoot } from '@x/test-pki';
import { closeServers, identity, listen, serveSite } from '@x/test-pki/servers';
import { missingInternals, readAll } from '../../src/tls/node-internals.js';
import { packageFolder } from './support/child.js';
import { intermediate, leaf, root } from './support/pki.js';

afterEach(closeServers);
afterEach(() => void jest.restoreAllMocks());

const sound = identity(leaf, intermediate);
const dial = (port, options = {}) => tls.connect({ port, host: 'localhost', ca: root.pem, ...options });
const descriptionsOf = (object) => Object.getOwnPropertySymbols(object).map(({ description }) => description);

test('no other file touches a private member of Node', () => {
  const source = join(packageFolder, 'src');
  const files = readdirSync(source, { recursive: true }).filter((file) => file.endsWith('.ts'));
  const touching = files.filter((file) =>
    /(?<!\boverride )[.']_[a-z]\w+/.test(readFileSync(join(source, file), 'utf8')),
  );
  expect(touching).toEqual(['tls/node-internals.ts']);
});

test('_init sees the handle and the options, sets the session, and gives the handle its callbacks', async () => {
  const { port } = await serveSite(sound);
  const { _init } = tls.TLSSocket.prototype;
  const secureContext = tls.createSecureContext({ ca: root.pem });
  let seen;
  jest.spyOn(tls.TLSSocket.prototype, '_init').mockImplementationOnce(function (...args) {
    seen = {
      ...this._tlsOptions,
      secureContext: this._handle._secureContext,
      before: typeof this._handle.onhandshakedone,
    };
    _init.apply(this, args);
  });
  const socket = dial(port, { secureContext, requestOCSP: true });
  expect(seen).toMatchObject({ secureContext, rejectUnauthorized: true, requestOCSP: true, isServer: false });
  const methods =
    'start receive requestOCSP setSession getPeerFinished getpeername verifyError onhandshakestart onhandshakedone';
  for (const name of `${methods} onocspresponse onerror`.split(' '))
    expect(typeof socket._handle[name]).toBe('function');
  expect([seen.before, missingInternals()]).toEqual(['undefined', {}]);
  socket.destroy();
});

test('Node acts on a handshake only when onhandshakedone is called, and then by verifyError', async () => {
  const socket = dial((await serveSite(sound)).port);
  const handle = socket._handle;
  const { onhandshakedone } = handle;
  expect(handle.getPeerFinished()).toBeUndefined();
  await new Promise((resolve) => Object.assign(handle, { onhandshakedone: resolve }));
  expect([socket.secureConnecting, handle.getPeerFinished().length > 0, handle.bytesWritten]).toEqual([true, true, 0]);
  handle.verifyError = () => new Error('ours');
  onhandshakedone.call(handle);
  expect((await once(socket, 'error'))[0].message).toBe('ours');
});

test('every write goes by _writeGeneric after start, every read by push, and the handle counts the bytes', async () => {
  const socket = dial((await listen(tls.createServer(sound, (it) => it.pipe(it)))).port);
  const [start, write, push] = [
    jest.spyOn(socket._handle, 'start'),
    jest.spyOn(socket, '_writeGeneric'),
    jest.spyOn(socket, 'push'),
  ];
  socket.write('one');
  socket.write('two');
  socket.write('three');
  await new Promise((resolve) => socket.write('.', resolve));
  expect(socket._handle.bytesWritten).toBe(12);
  expect(await text(socket.end())).toBe('onetwothree.');
  expect(write.mock.calls.map(([isVector]) => isVector)).toEqual([false, false, true]);
  expect(start.mock.invocationCallOrder[0]).toBeLessThan(write.mock.invocationCallOrder[1]);
  expect(push.mock.calls.map(([chunk]) => chunk ?? '|').join('')).toBe('onetwothree.|');
});

test('the getters of certificates are those of the handle, and we notice where one empties the other', async () => {
  const stray = createRoot();
  const socket = dial((await serveSite(identity(leaf, stray, intermediate))).port);
  await once(socket, 'secureConnect');
  const handle = socket._handle;
  const shown = handle.getPeerCertificate(true).issuerCertificate;
  expect([shown.raw, shown.issuerCertificate.raw]).toEqual([intermediate.der, root.der]);
  expect(shown.issuerCertificate.issuerCertificate).toBe(shown.issuerCertificate);
  const { all, leaked } = readAll(handle);
  expect(all).toEqual([leaf.der, stray.der, intermediate.der]);
  const isEmptied = socket.getPeerCertificate().raw === undefined;
  expect(leaked).toEqual(isEmptied ? all.slice(1) : []);
  socket.destroy();
});

test('an HTTP/2 session can be found from its socket, and given data', async () => {
  const { port } = await listen(http2.createSecureServer(sound));
  const socket = dial(port, { ALPNProtocols: ['h2'] });
  const session = http2.connect('https://localhost', { createConnection: () => socket });
  await once(session, 'connect');
  const bound = Object.getOwnPropertySymbols(socket)[descriptionsOf(socket).indexOf('kBoundSession')];
  expect(socket[bound]).toBe(session);
  const handle = session[Object.getOwnPropertySymbols(session)[descriptionsOf(session).indexOf('kHandle')]];
  expect(typeof handle.receive).toBe('function');
  session.destroy();
});

test('an HTTP server reads through the stream of a socket whose handle is marked as taken', async () => {
  const asking = tls.createServer(sound, (it) => it.end('GET / HTTP/1.0\r\n\r\n'));
  const socket = dial((await listen(asking)).port, { host: '127.0.0.1' });
  const push = jest.spyOn(socket, 'push');
  socket._handle._consumed = true;
  const server = http.createServer();
  server.emit('connection', socket);
  await once(server, 'request');
  expect(String(push.mock.calls[0][0])).toMatch(/^GET/);
  socket.destroy();
});

test('a socket remembers the name that it dialled', async () => {
  const socket = net.connect((await listen(net.createServer())).port, 'localhost');
  expect(socket._host).toBe('localhost');
  socket.destroy();
});
