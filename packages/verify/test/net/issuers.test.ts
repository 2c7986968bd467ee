import { afterEach, expect, jest, test } from '@jest/globals';
import { createIntermediate, createLeaf, createRoot, daysFromNow, ext, type Issued } from '@x/test-pki';
import { createPKCS7 } from '@x/test-pki/pkcs7';
import { closeServers, identity, serveFiles, serveProxy, serveSite } from '@x/test-pki/servers';
import { parseCertificate, TrustStore, VerifyError, verify } from '@x/verify';
import { createAgent } from '@x/verify/tls';
import { completeChain, IssuerCache } from '../../src/net/issuers.js';
import { CLIENTS, get, request } from '../tls/support/clients.js';
import { asRoot, distrustAfter, fingerprints, intermediate, root, roots } from '../tls/support/pki.js';

afterEach(closeServers);

const options = { roots, aia: { allowPrivateAddresses: true } };
const pointingTo = (...caIssuers: string[]) => ({ extensions: [ext.authorityInfoAccess({ caIssuers })] });

/** A site that sends its leaf alone, which points to /ca. */
async function incomplete(issuer = intermediate, ...sent: Issued[]) {
  const repository = await serveFiles();
  repository.files['/ca'] = issuer.der;
  const leaf = createLeaf(issuer, pointingTo(repository.url('/ca')));
  return { repository, leaf, site: await serveSite(identity(leaf, ...sent)) };
}

/** A site whose leaf has `depth` intermediates above it, each in a file of its own. */
async function deep(depth: number) {
  const repository = await serveFiles();
  let issuer = root;
  for (let level = depth; level > 0; level--) {
    issuer = createIntermediate(issuer, pointingTo(repository.url(`/${level + 1}`)));
    repository.files[`/${level}`] = [issuer.der, issuer.pem, createPKCS7([root, issuer])][level % 3];
  }
  return { repository, site: await serveSite(identity(createLeaf(issuer, pointingTo(repository.url('/1'))))) };
}

test.each(Object.keys(CLIENTS))('%s fetches a missing intermediate, which counts as not presented', async (name) => {
  const { site, leaf } = await incomplete();
  const verifyPeer = jest.fn(() => true);
  expect(await CLIENTS[name]({ ...options, verifyPeer })(site.url)).toBe('hello');
  const [peer] = verifyPeer.mock.lastCall;
  expect(fingerprints(peer.presented)).toEqual([leaf.sha256]);
  expect(fingerprints(peer.chain)).toEqual(fingerprints([leaf, intermediate, root]));
});

test('goes several levels deep, through PEM, PKCS#7 and DER', async () => {
  const { site, repository } = await deep(4);
  expect(await request(site.url, options)).toBe('hello');
  expect(repository.requests).toEqual(['/1', '/2', '/3', '/4']);
});

test('makes no more than eight downloads for a connection', async () => {
  const repository = await serveFiles();
  const urls = Array.from({ length: 30 }, (_, index) => repository.url(`/${index}`));
  const site = await serveSite(identity(createLeaf(intermediate, pointingTo(...urls))));
  await expect(request(site.url, options)).rejects.toMatchObject({
    code: 'ERR_UNKNOWN_ISSUER',
    message: expect.stringContaining('Gave up after 8 downloads'),
  });
  expect(repository.requests).toHaveLength(8);
});

test('goes on to the next URL after one that is of no use', async () => {
  const repository = await serveFiles();
  Object.assign(repository.files, { '/page': '<html>', '/other': createRoot().der, '/ca': intermediate.der });
  const urls = [`ldap://127.0.0.1:${repository.port}/`, ...['/gone', '/page', '/other', '/ca'].map(repository.url)];
  const site = await serveSite(identity(createLeaf(intermediate, pointingTo(...urls))));
  expect(await request(site.url, options)).toBe('hello');
});

test('replaces an expired intermediate that the server sends', async () => {
  const { subject, privateKey: key } = intermediate;
  const expired = createIntermediate(root, { subject, key, notBefore: daysFromNow(-9), notAfter: daysFromNow(-2) });
  expect(await request((await incomplete(intermediate, expired)).site.url, options)).toBe('hello');
});

test('never takes what it fetches for an anchor, now or later', async () => {
  const stranger = createRoot();
  const { site, repository } = await incomplete(stranger);
  const later = await serveSite(identity(createLeaf(stranger), stranger));
  const client = CLIENTS.createAgent(options);
  for (const each of [site, later]) {
    await expect(client(each.url)).rejects.toMatchObject({ code: 'ERR_UNKNOWN_ISSUER' });
    await each.drained();
    expect(each.received()).toBe('');
  }
  expect(repository.requests).toEqual(['/ca']);
});

test("applies the root's constraints to a chain that it has completed", async () => {
  const { site } = await incomplete();
  const constrained = new TrustStore([asRoot(root, distrustAfter(daysFromNow(-5)))]);
  await expect(request(site.url, { ...options, roots: constrained })).rejects.toMatchObject({
    code: 'ERR_DISTRUSTED_AFTER',
  });
});

test('fetches nothing for a complete chain, or with aia: false, and then names the issuer that is missing', async () => {
  const complete = await incomplete(intermediate, intermediate);
  expect(await request(complete.site.url, options)).toBe('hello');
  const { site, repository } = await incomplete();
  await expect(request(site.url, { roots, aia: false })).rejects.toMatchObject({
    code: 'ERR_UNKNOWN_ISSUER',
    message: expect.stringContaining('Example CA'),
  });
  expect([...complete.repository.requests, ...repository.requests]).toEqual([]);
});

test.each(Object.keys(CLIENTS))(
  '%s refuses a private address by default, whatever others have fetched',
  async (name) => {
    const { site, repository } = await incomplete();
    await CLIENTS[name](options)(site.url);
    await expect(CLIENTS[name]({ roots })(site.url)).rejects.toMatchObject({
      code: 'ERR_UNKNOWN_ISSUER',
      message: expect.stringContaining('not public'),
    });
    expect(repository.requests).toHaveLength(1);
  },
);

test('downloads once for concurrent connections and for later ones, but tries again after a failure', async () => {
  const { site, repository } = await incomplete();
  const agent = createAgent({ ...options, maxCachedSessions: 0 });
  delete repository.files['/ca'];
  await expect(get(site.url, { agent })).rejects.toThrow('status 404');

  repository.files['/ca'] = (_, response) => setTimeout(() => response.end(intermediate.der), 100);
  expect(await Promise.all(Array.from({ length: 20 }, () => get(site.url, { agent })))).toEqual(
    Array(20).fill('hello'),
  );
  await get(site.url, { agent });
  expect(repository.requests).toHaveLength(2);
});

test('keeps a hundred files, and refuses one with too many certificates', async () => {
  const repository = await serveFiles();
  const issuers = new IssuerCache({ addresses: 'any' });
  const paths = Array.from({ length: 101 }, (_, index) => `/${index}`);
  for (const path of paths) repository.files[path] = intermediate.der;
  for (const path of [...paths, '/1', '/0']) await issuers.fetch(repository.url(path));
  expect(repository.requests).toEqual([...paths, '/0']);

  repository.files['/many'] = intermediate.pem.repeat(33);
  await expect(issuers.fetch(repository.url('/many'))).rejects.toThrow('more than 32 certificates');
});

test('handshakeTimeout covers a download', async () => {
  const { site, repository } = await incomplete();
  repository.files['/ca'] = () => {};
  await expect(request(site.url, { ...options, handshakeTimeout: 200 })).rejects.toMatchObject({
    code: 'ERR_HANDSHAKE_TIMEOUT',
  });
  await site.drained();
  expect(site.received()).toBe('');
});

test('downloads through the proxy', async () => {
  const [{ site, repository }, proxy] = [await incomplete(), await serveProxy()];
  expect(await request(site.url, { ...options, proxy: proxy.url })).toBe('hello');
  expect(proxy.targets).toEqual([`localhost:${site.port}`, `127.0.0.1:${repository.port}`]);
});

test('fetches nothing for a failure that is not about a certificate', () => {
  const [failure, sent] = [new VerifyError('ERR_INVALID_ARGUMENT', 'Bad options.'), jest.fn(() => [])];
  const failing = () => {
    throw failure;
  };
  expect(() => completeChain(failing, sent, { issuers: new IssuerCache({}, 'own'), downloads: true })).toThrow(failure);
  expect(sent).not.toHaveBeenCalled();
});

test('judges no more once the connection has closed', async () => {
  const { leaf } = await incomplete();
  const attempt = jest.fn((intermediates) => verify(leaf.der, { host: null, roots, intermediates }));
  const source = {
    issuers: new IssuerCache({ addresses: 'any' }, 'own'),
    downloads: true,
    signal: () => AbortSignal.abort('closed'),
  };
  await expect(completeChain(attempt, () => [parseCertificate(leaf.der)], source)).rejects.toBe('closed');
  expect(attempt).toHaveBeenCalledTimes(1);
});
