// Connections that end between two steps of ours. A real peer cannot be made to hit those moments every time.
import { once } from 'node:events';
import { PassThrough } from 'node:stream';
import tls from 'node:tls';
import { verifyClients } from '@x/verify/tls';
import { whenVerified } from '../../src/tls/client/connect.js';
import { Keepers } from '../../src/tls/client/keeper.js';
import { readOptions } from '../../src/tls/client/options.js';
import { Gate } from '../../src/tls/gate.js';
import { presentedList } from '../../src/tls/presented.js';
import { keepWaiting } from '../../src/tls/server/waiting.js';
import { outcome } from '../outcome.js';
import { intermediate, leaf, roots } from './support/pki.js';

const CLOSED = 'ERR_CONNECTION_CLOSED';
const never = new Promise(() => {});

test("a reset that reaches a waiting client as the end of its data is Node's ECONNRESET", async () => {
  const handle = { bytesWritten: 0, getPeerCertificate() {}, getpeername: () => -107 };
  const socket = Object.assign(new PassThrough(), { _handle: handle, isSessionReused: () => false });
  const gate = new Gate({ socket, handle }, { waits: true, rule: () => never });
  gate.onStart();
  gate.onFinished();
  socket.push(null);
  expect((await once(socket, 'error'))[0]).toMatchObject({ code: 'ECONNRESET', syscall: 'read' });
});

test("the application's checks do not hear of a socket that is gone", () => {
  const keeper = new Keepers(readOptions({ roots }).policy, 1, 'own').create({ host: 'localhost' });
  const handshake = { socket: { destroyed: true }, certificates: presentedList([leaf.der, intermediate.der]) };
  expect(outcome(() => keeper.rule(handshake))).toBe(CLOSED);
});

test('connect gives no socket that closed just after its verdict', async () => {
  const socket = new PassThrough();
  const verified = whenVerified(socket);
  socket.emit('secureConnect');
  socket.destroy();
  await expect(verified).rejects.toMatchObject({ code: CLOSED });
});

test('a server reports a client that closes while it waits', async () => {
  const socket = new PassThrough();
  const refusal = new Promise((refuse) => keepWaiting(socket, never, 2000, { refuse }));
  socket.destroy();
  expect(await refusal).toMatchObject({ code: CLOSED });
});

test('a server reports a client that is gone when its handshake ends', async () => {
  const server = tls.createServer();
  verifyClients(server, { roots });
  const reported = once(server, 'tlsClientError');
  server.emit('secureConnection', new tls.TLSSocket().destroy());
  expect((await reported)[0]).toMatchObject({ code: CLOSED });
});
