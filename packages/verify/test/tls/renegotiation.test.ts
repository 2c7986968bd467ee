import { constants } from 'node:crypto';
import { once } from 'node:events';
import tls from 'node:tls';
import { afterEach, describe, expect, test } from '@jest/globals';
import { createLeaf } from '@x/test-pki';
import { closeServers, identity, listen, serveProxy } from '@x/test-pki/servers';
import { connect, verifyClients } from '@x/verify/tls';
import { intermediate, leaf, root, roots } from './support/pki.js';
import { serveRenegotiating } from './support/renegotiating.js';

afterEach(closeServers);

const sound = identity(leaf, intermediate);
const another = identity(createLeaf(intermediate), intermediate);

describe.each([[undefined], [() => true]])('a client with the verifyPeer %p', (verifyPeer) => {
  test.each([
    ['the same certificate', sound],
    ['the same session', undefined],
  ])('goes on after a new handshake with %s', async (_what, second) => {
    const { port } = await serveRenegotiating(sound, second);
    const socket = await connect({ port, roots, verifyPeer });
    socket.write('first');
    expect(String(await once(socket, 'data'))).toBe('again');
    expect(socket.authorized).toBe(true);
  });

  test('sends nothing to another certificate, even a valid one', async () => {
    const server = await serveRenegotiating(sound, another);
    const socket = await connect({ port: server.port, roots, verifyPeer });
    socket.on('secureConnect', () => socket.write('secret')).write('first');
    await expect(once(socket, 'data')).rejects.toMatchObject({ code: 'ERR_PEER_CHANGED' });
    await server.drained();
    expect(server.received()).toBe('first');
  });
});

test.each(['directly', 'through a proxy'])(
  'what is written during a new handshake, %s, does not reach another certificate',
  async (way) => {
    const server = await serveRenegotiating(sound, another);
    const proxy = way === 'directly' ? undefined : (await serveProxy()).url;
    const socket = await connect({ port: server.port, roots, proxy });
    let written = 0;
    socket.once('keylog', () => setImmediate(() => socket.write(`secret ${++written}`))).write('first');
    await expect(once(socket, 'data')).rejects.toMatchObject({ code: 'ERR_PEER_CHANGED' });
    await server.drained();
    expect([written, server.received()]).toEqual([1, 'first']);
  },
);

test.each([
  ['has', true, 'second'],
  ['no longer has', false, 'ERR_PEER_CHANGED'],
])('a server notices that a renegotiated session %s the verified certificate', async (_what, requestCert, outcome) => {
  const secureOptions = constants.SSL_OP_NO_SESSION_RESUMPTION_ON_RENEGOTIATION;
  const server = tls.createServer({ ...sound, maxVersion: 'TLSv1.2', secureOptions });
  verifyClients(server, { roots });
  const { port } = await listen(server);
  const client = tls.connect({ port, host: 'localhost', ca: root.pem, ...sound }).on('error', () => {});
  const [[socket]] = await Promise.all([once(server, 'secureConnection'), once(client, 'secureConnect')]);

  client.on('secureConnect', () => client.write('second')).resume();
  socket.renegotiate({ requestCert });
  expect(await once(socket, 'data').then(String, ({ code }) => code)).toBe(outcome);
});
