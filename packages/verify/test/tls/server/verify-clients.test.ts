import { once } from 'node:events';
import http from 'node:http';
import http2 from 'node:http2';
import https from 'node:https';
import net from 'node:net';
import { Duplex } from 'node:stream';
import { text } from 'node:stream/consumers';
import { setTimeout as sleep } from 'node:timers/promises';
import tls from 'node:tls';
import { afterEach, describe, expect, jest, test } from '@jest/globals';
import { createLeaf, createRoot, createSelfSignedLeaf, daysFromNow, der, ext } from '@x/test-pki';
import { createCrl } from '@x/test-pki/crl';
import { closeServers, identity, listen } from '@x/test-pki/servers';
import { verifiedPeer, verifyClients } from '@x/verify/tls';
import { fingerprints, intermediate, leaf, root, roots, VERSIONS } from '../support/pki.js';

afterEach(closeServers);

const own = identity(leaf, intermediate);
const member = createLeaf(intermediate, { subject: 'member' });
const asMember = identity(member, intermediate);
const device = createSelfSignedLeaf({ subject: 'device' });
const lapsed = { notBefore: daysFromNow(-9), notAfter: daysFromNow(-2) };

/** Each server calls `handle` as soon as it can, and answers with the size of what it was sent. */
const onRequest = (handle) => async (request, response) => {
  handle(request.socket);
  response.end(String((await text(request)).length));
};
const KINDS = {
  https: {
    serve: (options, handle) => https.createServer(options, onRequest(handle)),
    async send(socket, body) {
      const request = https.request({ method: 'POST', createConnection: () => socket }).end(body);
      return text((await once(request, 'response'))[0]);
    },
  },
  http2: {
    serve: (options, handle) => http2.createSecureServer(options, onRequest(handle)),
    async send(socket, body) {
      const session = http2.connect('https://localhost', { createConnection: () => socket }).on('error', () => {});
      return text(session.request({ ':method': 'POST' }).end(body)).finally(() => session.destroy());
    },
  },
  tls: {
    serve: (options, handle) =>
      tls.createServer({ ...options, allowHalfOpen: true }, (socket) => {
        handle(socket);
        let size = 0;
        socket.on('data', (data) => (size += data.length)).on('end', () => socket.end(String(size)));
      }),
    send: (socket, body) => text(socket.end(body)),
  },
};

describe.each(Object.entries(KINDS))('on %s', (kind, { serve, send }) => {
  describe.each(VERSIONS)('under %s', (maxVersion) => {
    async function start(options) {
      const handled = [];
      const refusals = [];
      const server = serve({ ...own, maxVersion }, (socket) =>
        handled.push({ ...verifiedPeer(socket), authorized: socket.authorized, resumed: socket.isSessionReused() }),
      );
      server.on('tlsClientError', (error) => refusals.push(error));
      verifyClients(server, options);
      const { port } = await listen(server);
      const sessions = [];
      /** Resolves to the answer, or to "" if the connection is closed without one. */
      function visit(client, body = 'hello') {
        const ALPNProtocols = [kind === 'http2' ? 'h2' : 'http/1.1'];
        const socket = tls.connect({ port, host: 'localhost', ca: root.pem, ALPNProtocols, ...client });
        socket.on('session', (session) => sessions.push(session)).on('error', () => {});
        return send(socket, body).catch(() => '');
      }
      return { visit, handled, refusals, sessions };
    }

    test('with roots, accepts a chain for clientAuth and no other', async () => {
      const { visit, handled, refusals } = await start({ roots });
      const forServers = createLeaf(root, { extensions: [ext.extendedKeyUsage('serverAuth')] });
      for (const client of [{}, identity(device), identity(forServers), identity(createLeaf(root, lapsed))]) {
        expect(await visit(client)).toBe('');
      }
      expect(await visit(asMember)).toBe('5');
      await expect(visit(identity(member))).resolves.toBe('');

      expect(refusals.map(({ code }) => code)).toEqual([
        'ERR_NO_PEER_CERTIFICATE',
        'ERR_UNKNOWN_ISSUER',
        'ERR_WRONG_PURPOSE',
        'ERR_EXPIRED',
        'ERR_UNKNOWN_ISSUER',
      ]);
      expect(handled).toMatchObject([{ authorized: true }]);
      expect(fingerprints(handled[0].presented)).toEqual(fingerprints([member, intermediate]));
      expect(fingerprints(handled[0].chain)).toEqual(fingerprints([member, intermediate, root]));
    });

    test('with verifyPeer alone, accepts a registered certificate while it is valid', async () => {
      const old = createSelfSignedLeaf(lapsed);
      const verifyPeer = ({ presented }) => sleep(10, fingerprints([device, old]).includes(presented[0].sha256));
      const { visit, handled, refusals } = await start({ verifyPeer });
      for (const client of [{}, identity(createSelfSignedLeaf({ subject: 'device' }), device), identity(old)]) {
        expect(await visit(client)).toBe('');
      }
      expect(await visit(identity(device))).toBe('5');
      expect(refusals.map(({ code }) => code)).toEqual(['ERR_NO_PEER_CERTIFICATE', 'ERR_PEER_REJECTED', 'ERR_EXPIRED']);
      expect(handled).toMatchObject([{ presented: [{ sha256: device.sha256 }], chain: [] }]);
    });

    test('loses nothing of a large request that arrives before the verdict', async () => {
      const { visit } = await start({ roots, verifyPeer: () => sleep(50, true) });
      expect(await visit(asMember, 'x'.repeat(500_000))).toBe('500000');
    });

    test('judges a resumed session afresh, though it lacks the intermediates', async () => {
      let isWelcome = true;
      const { visit, handled, refusals, sessions } = await start({ roots, verifyPeer: () => sleep(10, isWelcome) });
      await visit(asMember);
      expect(await visit({ ...asMember, session: sessions.at(-1) })).toBe('5');
      isWelcome = false;
      expect(await visit({ ...asMember, session: sessions.at(-1) })).toBe('');

      expect(handled.map(({ resumed, chain }) => [resumed, chain.length])).toEqual([
        [false, 3],
        [true, 3],
      ]);
      expect(refusals).toMatchObject([{ code: 'ERR_PEER_REJECTED' }]);
    });

    test('closes only the connection for which the callback throws or hangs', async () => {
      const cause = new Error('the database is down');
      const answers = { member: () => true, device: () => Promise.reject(cause), slow: () => new Promise(() => {}) };
      const verifyPeer = ({ presented }) => answers[presented[0].label]();
      const { visit, handled, refusals } = await start({ verifyPeer, handshakeTimeout: 100 });
      const clients = [identity(createSelfSignedLeaf({ subject: 'slow' })), identity(device), asMember];
      expect(await Promise.all(clients.map((client) => visit(client)))).toEqual(['', '', '5']);
      expect(handled).toHaveLength(1);
      expect(refusals.map(({ code }) => code).sort()).toEqual(['ERR_HANDSHAKE_TIMEOUT', 'ERR_PEER_REJECTED']);
      expect(refusals.map((error) => error.cause)).toContain(cause);
    });
  });
});

test('getPeerCertificate shows the verified chain up to its root, and no look-alike that the client sent', async () => {
  const server = tls.createServer(own);
  verifyClients(server, { roots });
  const { port } = await listen(server);
  const certificate = createLeaf(intermediate, { omit: ['2.5.29.35'] });
  const sent = identity(certificate, createRoot({ subject: intermediate.subject }), intermediate);
  tls.connect({ port, host: 'localhost', ca: root.pem, ...sent }).on('error', () => {});
  const [socket] = await once(server, 'secureConnection');
  const { issuerCertificate: issuer } = socket.getPeerCertificate(true);
  expect([issuer.raw, issuer.issuerCertificate.raw]).toEqual([intermediate.der, root.der]);
});

test('runs no handler for a client that has left before its verdict', async () => {
  let handled = 0;
  const server = tls.createServer(own, () => handled++);
  const asked = new Promise((resolve) => verifyClients(server, { verifyPeer: () => new Promise(resolve) }));
  const { port, drained } = await listen(server);
  const client = tls.connect({ port, host: 'localhost', ca: root.pem, ...asMember });
  const answer = await asked;
  client.destroy();
  await drained();
  answer(true);
  await sleep(10);
  expect(handled).toBe(0);
});

test('closes a connection that breaks before its verdict, and says why', async () => {
  const server = tls.createServer(own);
  const asked = new Promise((resolve) => verifyClients(server, { verifyPeer: () => new Promise(resolve) }));
  const { port, drained } = await listen(server);
  const wire = net.connect(port, '127.0.0.1').on('error', () => {});
  const socket = Duplex.from({ readable: wire, writable: wire });
  tls.connect({ socket, host: 'localhost', ca: root.pem, ...asMember }).on('error', () => {});
  await asked;
  wire.write('this is no TLS record');
  expect((await once(server, 'tlsClientError'))[0].code).toMatch(/^ERR_SSL_/);
  await drained();
});

test('closes and reports a client that asks and resets before its verdict', async () => {
  const server = https.createServer(own, () => refusals.push('handled'));
  const refusals = [];
  server.on('tlsClientError', (error) => refusals.push(error.code));
  const asked = new Promise((resolve) => verifyClients(server, { verifyPeer: () => new Promise(resolve) }));
  const { port, drained } = await listen(server);
  const socket = net.connect(port, '127.0.0.1').on('error', () => {});
  const client = tls.connect({ socket, host: 'localhost', ca: root.pem, ...asMember }).on('error', () => {});
  client.write('GET / HTTP/1.1\r\nhost: localhost\r\n\r\n', () => socket.resetAndDestroy());
  const answer = await asked;
  await sleep(50).then(() => answer(true));
  await drained();
  expect(refusals).toEqual([expect.stringMatching(/^(ERR_CONNECTION_CLOSED|ECONNRESET|EPIPE)$/)]);
});

test('tells a handler of a half-open connection that ended, empty, before its verdict', async () => {
  const server = tls.createServer({ ...own, allowHalfOpen: true }, (socket) =>
    socket.on('end', () => socket.end('bye')),
  );
  verifyClients(server, { verifyPeer: () => sleep(50, true) });
  const { port } = await listen(server);
  const client = tls.connect({ port, host: 'localhost', ca: root.pem, ...asMember });
  await once(client, 'secureConnect');
  expect(await text(client.end())).toBe('bye');
});

test("warns that a server's own crl no longer counts", () => {
  const warn = jest.spyOn(process, 'emitWarning').mockImplementation(() => {});
  const crl = der.toPEM('X509 CRL', createCrl(root));
  verifyClients(tls.createServer(own), { roots });
  verifyClients(tls.createServer({ ...own, crl }), { roots, crls: [crl] });
  expect(warn).not.toHaveBeenCalled();
  verifyClients(tls.createServer({ ...own, crl }), { roots });
  expect(warn.mock.calls).toEqual([[expect.stringContaining('crls'), { code: 'X_VERIFY_IGNORED_OPTION' }]]);
  warn.mockRestore();
});

test('refuses to guard in a way that would let everyone in', () => {
  const refusal = expect.objectContaining({ code: 'ERR_INVALID_ARGUMENT' });
  const server = https.createServer(own);
  expect(() => verifyClients(server, {})).toThrow(refusal);
  expect(() => verifyClients(server, { roots: null, verifyPeer: () => true })).toThrow(refusal);
  expect(() => verifyClients(server, { ca: root.pem, verifyPeer: () => true })).toThrow(refusal);
  expect(() => verifyClients(server, { crls: [], verifyPeer: () => true })).toThrow(refusal);
  expect(() => verifyClients(http.createServer(), { roots })).toThrow(refusal);
  verifyClients(server, { roots });
  expect(() => verifyClients(server, { roots })).toThrow(refusal);
});

test('verifyPeer must be a function', () => {
  expect(() => verifyClients(tls.createServer(), { verifyPeer: true })).toThrow(
    expect.objectContaining({ code: 'ERR_INVALID_ARGUMENT' }),
  );
});

test('verifyPeer alone does not hear of a certificate from the future', async () => {
  const server = tls.createServer(own);
  verifyClients(server, { verifyPeer: () => true });
  const early = identity(createSelfSignedLeaf({ notBefore: daysFromNow(1) }));
  const { port } = await listen(server);
  tls.connect({ host: 'localhost', port, ca: root.pem, ...early }).on('error', () => {});
  expect((await once(server, 'tlsClientError'))[0].code).toBe('ERR_NOT_YET_VALID');
});
