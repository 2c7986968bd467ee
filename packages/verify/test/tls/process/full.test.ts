import { mkdirSync } from 'node:fs';
import net from 'node:net';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import tls from 'node:tls';
import { afterEach, describe, expect, test } from '@jest/globals';
import { createIntermediate, createLeaf, createRoot, daysFromNow, ext } from '@x/test-pki';
import { createFilter, embeddedSCTs } from '@x/test-pki/crlite';
import { createOCSPResponse } from '@x/test-pki/ocsp';
import { closeServers, identity, listen, serveFiles, serveProxy, serveSite } from '@x/test-pki/servers';
import { saveCache } from '../../net/crlite/support.js';
import { evaluate } from '../support/child.js';
import { scratchFolder } from '../support/folder.js';
import { asRoot, distrustAfter, intermediate, root, VERSIONS } from '../support/pki.js';
import { PRELUDE } from '../support/prelude.js';

afterEach(closeServers);

const { folder, save } = scratchFolder();
const NO_ISSUER = 'UNABLE_TO_VERIFY_LEAF_SIGNATURE';
const FULL = { roots: [asRoot(root)], full: true, aia: { allowPrivateAddresses: true } };

const installed = (source, { options = {}, ...given } = {}, { env = {}, flags = [] } = {}) =>
  evaluate(
    `${PRELUDE} install(given.options); ${source}`,
    { options: { ...FULL, ...options }, ...given },
    { flags, env: { XDG_CACHE_HOME: folder, ...env } },
  );

const visitAll = (sites, given = {}, options = undefined) =>
  installed(
    'const all = []; for (const port of given.ports) all.push(await viaTLS(port)); answer(all);',
    { ports: sites.map(({ port }) => port), ...given },
    options,
  );

/** A leaf that names where its issuer is. The download takes a while, so that whatever can leak has time to. */
async function pointing(issuer = intermediate, { extensions = [], ...options } = {}, file = issuer) {
  const repository = await serveFiles();
  repository.files['/ca'] = (_, response) => setTimeout(() => response.end(file.der), 30);
  const access = ext.authorityInfoAccess({ caIssuers: [repository.url('/ca')] });
  return { repository, leaf: createLeaf(issuer, { ...options, extensions: [access, ...extensions] }) };
}

/** Each writes as early as Node lets it, and gives all that it heard and the code of its error. */
const EAGER_CLIENTS = `
  import net from 'node:net';
  const at = (port, more) => ({ port, host: 'localhost', ...more });
  const heardOn = (socket) => new Promise((resolve) => {
    let heard = '';
    socket.on('data', (data) => (heard += data)).on('error', ({ code }) => resolve(heard + code));
  });
  const writing = (socket) => (socket.write('secret'), heardOn(socket));
  const clients = {
    https: viaHTTPS,
    keepAlive: (port) => viaHTTPS(port, { agent: new https.Agent({ keepAlive: true }) }),
    fetch: viaFetch,
    http2: (port) => outcome(text(http2.connect(url(port)).on('error', () => {}).request({ ':method': 'PUT' }).end('secret'))),
    tls: (port) => writing(tls.connect(at(port))),
    corked(port) {
      const socket = tls.connect(at(port));
      socket.cork();
      socket.write('two ');
      return heardOn(socket.end('secrets'));
    },
    async upgraded(port) {
      const socket = net.connect(at(port));
      await once(socket, 'connect');
      return writing(tls.connect({ socket }));
    },
    nested: (port) => writing(tls.connect({ socket: tls.connect(at(port)) })),
    onread(port) {
      let heard = '';
      const onread = { buffer: Buffer.alloc(99), callback: (size, buffer) => void (heard += buffer.subarray(0, size)) };
      return writing(tls.connect(at(port, { onread }))).then((code) => heard + code);
    },
  };`;

describe.each(VERSIONS)('under %s', (maxVersion) => {
  test('no client sends a byte to a server that is refused after a download, or hears one', async () => {
    const stranger = createRoot();
    const names = ['https', 'keepAlive', 'fetch', 'http2', 'tls', 'corked', 'upgraded', 'nested', 'onread'];
    let received = '';
    const servers = [];
    for (const _ of names) {
      const { leaf, repository } = await pointing(stranger);
      const server = tls.createServer(
        { ...identity(leaf), maxVersion, ALPNProtocols: ['h2', 'http/1.1'] },
        (socket) => {
          socket.on('error', () => {}).on('data', (data) => (received += data));
          socket.write('unverified words');
        },
      );
      servers.push({ ...(await listen(server)), repository });
    }
    const outcomes = await installed(
      `${EAGER_CLIENTS} answer(await Promise.all(given.names.map((name, index) => clients[name](given.ports[index]))));`,
      { names, ports: servers.map(({ port }) => port) },
    );
    await Promise.all(servers.map((server) => server.drained()));
    expect({ outcomes, received }).toEqual({ outcomes: names.map(() => NO_ISSUER), received: '' });
    // The last two cannot be held, so they are refused at once.
    expect(servers.map(({ repository }) => repository.requests.length)).toEqual([1, 1, 1, 1, 1, 1, 1, 0, 0]);
  });

  test('TLS that is laid over a socket while its verdict waits sends nothing', async () => {
    let received = '';
    const { leaf } = await pointing();
    const server = await listen(
      tls.createServer({ ...identity(leaf), maxVersion }, (socket) => {
        socket.on('error', () => {}).on('data', (data) => (received += data));
      }),
    );
    const code = await installed(
      `import { subscribe } from 'node:diagnostics_channel';
       const socket = tls.connect({ port: given.port, host: 'localhost' });
       // The only request of this process is the download.
       subscribe('http.client.request.start', () => tls.connect({ socket }).on('error', () => {}));
       answer(await outcome(once(socket, 'secureConnect')));`,
      { port: server.port },
    );
    await server.drained();
    expect({ code, received }).toEqual({ code: 'ERR_UNSUPPORTED_RUNTIME', received: '' });
  });

  test.each([
    ['checkServerIdentity', 'tls.connect({ ...at, checkServerIdentity: refuse })'],
    ['a listener of secureConnect', 'tls.connect(at, refuse)'],
  ])('a process that dies of what %s throws has sent nothing', async (_, dial) => {
    const { leaf } = await pointing();
    for (const sent of [[intermediate], []]) {
      const site = await serveSite({ ...identity(leaf, ...sent), maxVersion });
      const source = `const at = { port: given.port, host: 'localhost' };
        const refuse = () => { throw new Error('not the pinned key'); };
        ${dial}.write('secret');`;
      await expect(installed(source, { port: site.port })).rejects.toThrow('Error: not the pinned key');
      await site.drained();
      expect(site.received()).toBe('');
    }
  });

  test('an incomplete chain costs one download, and its sessions resume', async () => {
    const { leaf, repository } = await pointing();
    const site = await serveSite({ ...identity(leaf), maxVersion });
    const outcomes = await installed(
      `const agent = new https.Agent();
       const together = await Promise.all([viaTLS(given.port), viaFetch(given.port)]);
       answer([...together, await viaHTTPS(given.port, { agent }), await viaHTTPS(given.port, { agent })]);`,
      { port: site.port },
    );
    expect([outcomes, repository.requests]).toEqual([Array(4).fill('hello'), ['/ca']]);
    expect(site.resumed).toEqual([false, false, false, true]);
  });
});

test('a chain that a download completes is held to its constraints, its dates and its host', async () => {
  const dated = createRoot();
  const leaves = [
    await pointing(createIntermediate(dated)),
    await pointing(intermediate, { notBefore: daysFromNow(-9), notAfter: daysFromNow(-2) }),
    await pointing(intermediate, { names: ['other.example'] }),
    await pointing(intermediate, {}, createRoot()),
  ];
  const sites = await Promise.all(leaves.map(({ leaf }) => serveSite(identity(leaf))));
  const roots = [asRoot(root), asRoot(dated, distrustAfter(daysFromNow(-5)))];
  expect(await visitAll(sites, { options: { roots } })).toEqual([
    'ERR_DISTRUSTED_AFTER',
    'CERT_HAS_EXPIRED',
    'ERR_TLS_CERT_ALTNAME_INVALID',
    NO_ISSUER,
  ]);
  expect(sites.map((site) => site.received()).join('')).toBe('');
});

test("fetches nothing for a connection's own ca or rejectUnauthorized: false, or from a private address", async () => {
  const { leaf, repository } = await pointing();
  const { port } = await serveSite(identity(leaf));
  const [own, lenient, off, message] = await installed(
    `const own = await viaTLS(given.port, { ca: given.options.roots[0].pem });
     const lenient = await viaTLS(given.port, { rejectUnauthorized: false });
     install({ aia: false });
     await import('@x/verify/register/full');
     const off = await viaTLS(given.port);
     install({ aia: {} });
     const [error] = await once(tls.connect({ port: given.port, host: 'localhost' }), 'error');
     answer([own, lenient, off, error.code + ' ' + error.message]);`,
    { port },
  );
  expect([own, lenient, off, repository.requests]).toEqual([NO_ISSUER, 'hello', NO_ISSUER, []]);
  expect(message).toMatch(/^UNABLE_TO_VERIFY_LEAF_SIGNATURE unable to verify the first certificate.*not public/);
});

test('downloads through the proxy of the environment, and from a server that itself lacks its intermediate', async () => {
  const [proxy, inner] = [await serveProxy(), await pointing()];
  const repository = await serveFiles(identity(inner.leaf));
  repository.files['/ca'] = intermediate.der;
  const extensions = [ext.authorityInfoAccess({ caIssuers: [repository.url('/ca')] })];
  const site = await serveSite(identity(createLeaf(intermediate, { extensions })));
  expect(await visitAll([site], {}, { env: { HTTPS_PROXY: proxy.url } })).toEqual(['hello']);
  expect([proxy.targets, inner.repository.requests]).toEqual([[`127.0.0.1:${repository.port}`], []]);
});

test('a request goes out while a test has faked the timers', async () => {
  const { leaf } = await pointing();
  const sites = [await serveSite(identity(leaf, intermediate)), await serveSite(identity(leaf))];
  const outcomes = await installed(
    `import timers from 'node:timers';
     globalThis.setImmediate = timers.setImmediate = () => {};
     answer(await Promise.all(given.ports.map((port) => viaTLS(port))));`,
    { ports: sites.map(({ port }) => port) },
  );
  expect(outcomes).toEqual(['hello', 'hello']);
});

test('stops reading from a server that floods it during a download', async () => {
  const { leaf, repository } = await pointing();
  let flooded;
  const at = await listen(tls.createServer(identity(leaf), (socket) => (flooded = socket.end(Buffer.alloc(64e6)))));
  let unsent;
  repository.files['/ca'] = async (_, response) => {
    await sleep(300);
    unsent = flooded.writableLength;
    response.end(intermediate.der);
  };
  const size = await installed(
    `let size = 0;
     for await (const chunk of tls.connect({ port: given.port, host: 'localhost' })) size += chunk.length;
     answer(size);`,
    { port: at.port },
  );
  expect([unsent, size]).toEqual([64e6, 64e6]);
});

test('refuses a server that renegotiates during a download', async () => {
  const { leaf, repository } = await pointing();
  repository.files['/ca'] = () => {};
  const server = tls.createServer({ ...identity(leaf), maxVersion: 'TLSv1.2' }, (socket) =>
    setTimeout(() => socket.on('error', () => {}).renegotiate({}, () => {}), 20),
  );
  expect(await visitAll([await listen(server)])).toEqual(['ERR_PEER_CHANGED']);
});

test('ends a download for which nobody waits any longer', async () => {
  const { leaf, repository } = await pointing();
  const { port, sockets } = await serveSite(identity(leaf));
  const done = await listen(
    net.createServer(async (socket) => {
      await Promise.race([repository.drained(), sleep(2000, undefined, { ref: false })]);
      socket.end(String(repository.sockets.size));
    }),
  );
  repository.files['/ca'] = () => [...sockets].map((socket) => socket.resetAndDestroy());
  const outcomes = await installed(
    `const net = await import('node:net');
     answer([await viaTLS(given.port), await text(net.connect(given.done, '127.0.0.1'))]);`,
    { port, done: done.port },
  );
  expect(outcomes).toEqual(['ECONNRESET', '0']);
});

test('checks staples and must-staple, on a complete chain and on a mended one', async () => {
  const expected = [];
  const sites = [];
  for (const sent of [[intermediate], []]) {
    for (const [status, isDemanded, outcome] of [
      ['good', true, 'hello'],
      ['revoked', false, 'ERR_REVOKED'],
      ['unknown', false, 'hello'],
      [undefined, true, 'ERR_MUST_STAPLE'],
    ]) {
      const { leaf } = await pointing(intermediate, { extensions: isDemanded ? [ext.mustStaple()] : [] });
      const staple = status && createOCSPResponse({ certificate: leaf, issuer: intermediate, status });
      sites.push(await serveSite({ ...identity(leaf, ...sent), staple }));
      expected.push(outcome);
    }
  }
  expect(await visitAll(sites)).toEqual(expected);
  expect(sites.map((site) => site.received() !== '')).toEqual(expected.map((outcome) => outcome === 'hello'));
});

describe('with a look-alike of the issuer before the real one', () => {
  const log = { id: Buffer.alloc(32, 7), from: 0, to: 9 };
  const extensions = [embeddedSCTs({ log: log.id, time: 1 })];
  const withoutKeyId = { omit: ['2.5.29.35'] };
  const lapsed = { notBefore: daysFromNow(-9), notAfter: daysFromNow(-2) };
  const cases = [
    { issuer: root, forged: createRoot({ subject: root.subject }), rest: [] },
    { issuer: intermediate, forged: createRoot({ subject: intermediate.subject, ...lapsed }), rest: [intermediate] },
  ];

  test('a server cannot sign its own staple', async () => {
    const sites = cases.map(({ issuer, forged, rest }) => {
      const certificate = createLeaf(issuer, { ...withoutKeyId, extensions: [ext.mustStaple()] });
      const staple = createOCSPResponse({ certificate, issuer: forged });
      return serveSite({ ...identity(certificate, forged, ...rest), staple });
    });
    expect(await visitAll(await Promise.all(sites))).toEqual(['ERR_MUST_STAPLE', 'ERR_MUST_STAPLE']);
  });

  test('nor where the root is known to its context alone', async () => {
    const own = createRoot();
    const forged = createRoot({ subject: own.subject });
    const certificate = createLeaf(own, { ...withoutKeyId, extensions: [ext.mustStaple()] });
    const sites = [[forged, forged], [certificate, forged], [own]].map(([signer, ...sent]) => {
      const staple = createOCSPResponse({ certificate, issuer: { ...signer, subject: own.subject } });
      return serveSite({ ...identity(certificate, ...sent), staple });
    });
    const outcomes = await installed(
      `const secureContext = tls.createSecureContext();
       secureContext.context.addCACert(given.root);
       answer(await Promise.all(given.ports.map((port) => viaTLS(port, { secureContext }))));`,
      { root: own.pem, ports: (await Promise.all(sites)).map(({ port }) => port) },
    );
    expect(outcomes).toEqual(['ERR_MUST_STAPLE', 'ERR_MUST_STAPLE', 'hello']);
  });

  test("a look-alike with the CA's own key does not lift the CA's demand for a staple", async () => {
    const demanding = createIntermediate(root, { extensions: [ext.mustStaple()] });
    const twin = createRoot({ subject: demanding.subject, key: demanding.privateKey, ...lapsed });
    const site = await serveSite(identity(createLeaf(demanding), twin, demanding));
    expect(await visitAll([site, site])).toEqual(['ERR_MUST_STAPLE', 'ERR_MUST_STAPLE']);
  });

  test('the preload finds the CRLite cache, and asks it about the real issuer', async () => {
    const chains = [];
    const issuers = cases.map(({ issuer, forged, rest }) => {
      const [revoked, good] = [1, 2].map(() => createLeaf(issuer, { ...withoutKeyId, extensions }));
      chains.push([revoked, ...rest], [revoked, forged, ...rest], [good, forged, ...rest]);
      return { issuer, revoked: [revoked], good: [good] };
    });
    const home = join(folder, 'with-cache');
    mkdirSync(home);
    saveCache({ 'all.filter': createFilter({ logs: [log], issuers }) }, undefined, join(home, 'x-verify/revocation'));
    const sites = await Promise.all(chains.map((chain) => serveSite(identity(...chain))));
    const env = { XDG_CACHE_HOME: home, NODE_EXTRA_CA_CERTS: save('root.pem', root.pem) };
    const source = `${PRELUDE} answer(await Promise.all(given.map((port) => viaTLS(port))));`;
    const under = (entry) =>
      evaluate(
        source,
        sites.map(({ port }) => port),
        { flags: ['--import', entry], env },
      );
    const each = ['ERR_REVOKED', 'ERR_REVOKED', 'hello'];
    expect(await under('@x/verify/register/full')).toEqual([...each, ...each]);
    expect(await under('@x/verify/register')).toEqual(Array(6).fill('hello'));
  });
});

test('a context keeps the roots that it was made with, and a session outlasts five minutes', async () => {
  const later = createRoot();
  const [site, other] = [await serveSite(identity(createLeaf(root))), await serveSite(identity(createLeaf(later)))];
  const outcomes = await installed(
    `const secureContext = tls.createSecureContext();
     install({ roots: given.wider });
     const agent = new https.Agent();
     await viaHTTPS(given.port, { agent });
     const soon = Date.now() + 600_000;
     Date.now = () => soon;
     answer([await viaHTTPS(given.port, { agent }), await viaTLS(given.other), await viaTLS(given.other, { secureContext })]);`,
    { wider: [asRoot(root), asRoot(later)], port: site.port, other: other.port },
  );
  expect(outcomes).toEqual(['hello', 'hello', NO_ISSUER]);
  expect(site.resumed).toEqual([false, true]);
});

test("on a system's store, fetches for that store's roots and trusts no more", async () => {
  const [ours, mozillas] = [await pointing(), await pointing(createIntermediate(createRoot()))];
  const sites = await Promise.all([ours, mozillas].map(({ leaf }) => serveSite(identity(leaf))));
  const env = { SSL_CERT_FILE: save('system.pem', root.pem), SSL_CERT_DIR: '/nonexistent' };
  expect(await visitAll(sites, { options: { roots: undefined } }, { env, flags: ['--use-openssl-ca'] })).toEqual([
    'hello',
    NO_ISSUER,
  ]);
});

test('where Node cannot be made to wait, falls back to plain register and says why', async () => {
  const dated = createRoot();
  const [{ leaf, repository }, constrained] = [await pointing(), await serveSite(identity(createLeaf(dated)))];
  const { port } = await serveSite(identity(leaf));
  const roots = [asRoot(root), asRoot(dated, distrustAfter(daysFromNow(1)))];
  const [reason, warning, ...outcomes] = await evaluate(
    `${PRELUDE}
     const { prototype } = tls.TLSSocket;
     const { _start } = prototype;
     delete prototype._start;
     const warned = once(process, 'warning');
     const { reason } = install(given.options);
     prototype._start = _start;
     answer([reason, (await warned)[0].message, await viaTLS(given.port), await viaTLS(given.constrained)]);`,
    { options: { ...FULL, roots }, port, constrained: constrained.port },
  );
  for (const said of [reason, warning]) expect(said).toMatch(/has no TLSSocket.prototype._start, so no intermediate/);
  expect([outcomes, repository.requests]).toEqual([[NO_ISSUER, 'hello'], []]);
});

test('refuses options that it could only ignore, and changes nothing', async () => {
  const results = await evaluate(
    `${PRELUDE} const { createSecureContext } = tls;
     const codes = given.map((options) => { try { install(options); } catch (error) { return error.code + ' ' + error.message; } });
     answer([codes, createSecureContext === tls.createSecureContext]);`,
    [{ full: 'yes' }, { aia: false }, { full: true, aia: 'off' }, { full: true, crlite: '/var/cache' }],
  );
  const naming = (name) => expect.stringMatching(new RegExp(`^ERR_INVALID_ARGUMENT .*${name}`));
  expect(results).toEqual([['full', 'aia', 'aia', 'crlite'].map(naming), true]);
});
