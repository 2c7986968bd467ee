import { once } from 'node:events';
import net from 'node:net';
import { setTimeout as sleep } from 'node:timers/promises';
import { afterEach, describe, expect, jest, test } from '@jest/globals';
import { createLeaf, createRoot, createSelfSignedLeaf, daysFromNow, ext } from '@x/test-pki';
import { createOCSPResponse } from '@x/test-pki/ocsp';
import { closeServers, identity, listen, serveProxy, serveSite } from '@x/test-pki/servers';
import { TrustStore } from '@x/verify';
import { CLIENTS } from '../support/clients.js';
import { asRoot, distrustAfter, fingerprints, intermediate, leaf, root, roots, VERSIONS } from '../support/pki.js';

afterEach(closeServers);

const sound = identity(leaf, intermediate);
const issued = (options) => identity(createLeaf(intermediate, options), intermediate);
const under = (constraint) => ({ roots: new TrustStore([asRoot(root, constraint)]) });
const revoked = createOCSPResponse({ certificate: leaf, issuer: intermediate, status: 'revoked' });

const REFUSALS = [
  ['a self-signed certificate', identity(createSelfSignedLeaf()), {}, 'ERR_UNKNOWN_ISSUER'],
  ['a root that the server brings', identity(leaf, intermediate, root), { roots: undefined }, 'ERR_UNKNOWN_ISSUER'],
  ['a bad chain with checkHost: false', identity(leaf), { checkHost: false }, 'ERR_UNKNOWN_ISSUER'],
  ['a bad chain with rejectUnauthorized: false', identity(leaf), { rejectUnauthorized: false }, 'ERR_UNKNOWN_ISSUER'],
  ['a bad chain that verifyPeer would accept', identity(leaf), { verifyPeer: () => true }, 'ERR_UNKNOWN_ISSUER'],
  ['another host', issued({ names: ['other.example'] }), {}, 'ERR_HOST_MISMATCH'],
  ['an expired leaf', issued({ notBefore: daysFromNow(-9), notAfter: daysFromNow(-2) }), {}, 'ERR_EXPIRED'],
  ['a leaf for clients', issued({ extensions: [ext.extendedKeyUsage('clientAuth')] }), {}, 'ERR_WRONG_PURPOSE'],
  ['a leaf issued too late', sound, under(distrustAfter(daysFromNow(-5))), 'ERR_DISTRUSTED_AFTER'],
  ['a forbidden name', sound, under({ kind: 'permitted-dns-names', names: ['.tr'] }), 'ERR_NAME_CONSTRAINT'],
  ['a revoked leaf', { ...sound, staple: revoked }, {}, 'ERR_REVOKED'],
  ['a missing staple', issued({ extensions: [ext.mustStaple()] }), {}, 'ERR_MUST_STAPLE'],
  ['what verifyPeer refuses later', sound, { verifyPeer: () => sleep(20, false) }, 'ERR_PEER_REJECTED'],
  [
    'when verifyPeer hangs',
    sound,
    { verifyPeer: () => new Promise(() => {}), handshakeTimeout: 60 },
    'ERR_HANDSHAKE_TIMEOUT',
  ],
] as const;

describe.each(Object.entries(CLIENTS))('%s', (name, createClient) => {
  describe.each(VERSIONS)('under %s', (maxVersion) => {
    test('reaches a sound server', async () => {
      const site = await serveSite({ ...sound, maxVersion });
      expect(await createClient({ roots })(site.url)).toBe('hello');
      expect(site.received()).toContain('GET /');
    });

    test.each(REFUSALS)('refuses %s, twice, and sends nothing', async (_what, server, options, code) => {
      const site = await serveSite({ ...server, maxVersion });
      const client = createClient({ roots, ...options });
      await expect(client(site.url)).rejects.toMatchObject({ code });
      await expect(client(site.url)).rejects.toMatchObject({ code });
      await site.drained();
      expect(site.received()).toBe('');
      expect(site.resumed).not.toContain(true);
    });

    test('asks verifyPeer on every connection, resumed or not, and forgets a session that it refuses', async () => {
      const site = await serveSite({ ...sound, maxVersion });
      const chains = [];
      const verifyPeer = ({ chain }) => sleep(20, chains.push(fingerprints(chain)) !== 3);
      const client = createClient({ roots, verifyPeer });
      await client(site.url);
      await client(site.url);
      await expect(client(site.url)).rejects.toMatchObject({ code: 'ERR_PEER_REJECTED' });
      await client(site.url);
      await site.drained();

      const resumes = name !== 'connect';
      expect(site.resumed).toEqual([false, resumes, resumes, false]);
      expect(chains).toEqual(Array(4).fill(fingerprints([leaf, intermediate, root])));
      expect(site.received().match(/GET/g)).toHaveLength(3);
    });

    test('presents a client certificate', async () => {
      const site = await serveSite({ ...sound, maxVersion, requestCert: true, ca: root.pem });
      expect(await createClient({ roots, ...issued({}) })(site.url)).toBe('hello');
    });
  });

  test('judges afresh a server that declines to resume', async () => {
    const site = await serveSite(sound);
    const client = createClient({ roots });
    await client(site.url);
    site.server.setSecureContext(identity(createSelfSignedLeaf()));
    await expect(client(site.url)).rejects.toMatchObject({ code: 'ERR_UNKNOWN_ISSUER' });
  });

  test('checks an IP address, and any host with checkHost: false', async () => {
    const [withAddress, without] = [await serveSite(sound), await serveSite(issued({ names: ['localhost'] }))];
    const client = createClient({ roots });
    expect(await client(`https://127.0.0.1:${withAddress.port}`)).toBe('hello');
    expect(await client(without.url)).toBe('hello');
    await expect(client(`https://127.0.0.1:${without.port}`)).rejects.toMatchObject({ code: 'ERR_HOST_MISMATCH' });
    expect(await createClient({ roots, checkHost: false })(`https://127.0.0.1:${without.port}`)).toBe('hello');
  });

  test('shows verifyPeer all that was sent, in order, beside the chain', async () => {
    const stray = createRoot();
    const site = await serveSite(identity(leaf, stray, root, intermediate));
    const verifyPeer = jest.fn(() => true);
    await createClient({ roots, verifyPeer })(site.url);
    const [peer] = verifyPeer.mock.lastCall;
    expect(fingerprints(peer.presented)).toEqual(fingerprints([leaf, stray, root, intermediate]));
    expect(fingerprints(peer.chain)).toEqual(fingerprints([leaf, intermediate, root]));
  });

  test('goes through a proxy, with its password, and still verifies', async () => {
    const [site, bad] = [await serveSite(sound), await serveSite(identity(leaf))];
    const proxy = await serveProxy('me:p@ss');
    const client = createClient({ roots, proxy: proxy.url.replace('//', '//me:p%40ss@') });
    expect(await client(site.url)).toBe('hello');
    await expect(client(bad.url)).rejects.toMatchObject({ code: 'ERR_UNKNOWN_ISSUER' });
    expect(proxy.targets).toEqual([`localhost:${site.port}`, `localhost:${bad.port}`]);

    const refusal = await createClient({ roots, proxy: proxy.url.replace('//', '//me:secret@') })(site.url).catch(
      (it) => it,
    );
    expect(refusal).toMatchObject({ code: 'ERR_PROXY', message: expect.stringContaining('407') });
    expect(refusal.message).not.toContain('secret');
    await Promise.all([proxy.drained(), bad.drained()]);
    expect(bad.received()).toBe('');
  });

  test('gives up on a silent server and on a silent proxy', async () => {
    const silent = await listen(net.createServer((socket) => socket.resume()));
    const url = `https://127.0.0.1:${silent.port}`;
    for (const proxy of [undefined, url.replace('https', 'http')]) {
      await expect(createClient({ roots, proxy, handshakeTimeout: 40 })(url)).rejects.toMatchObject({
        code: 'ERR_HANDSHAKE_TIMEOUT',
      });
    }
    await silent.drained();
  });

  test("passes on the network's own errors", async () => {
    const server = net.createServer();
    const { port } = await listen(server);
    await once(server.close(), 'close');
    await expect(createClient({ roots })(`https://127.0.0.1:${port}`)).rejects.toMatchObject({ code: 'ECONNREFUSED' });
  });
});
