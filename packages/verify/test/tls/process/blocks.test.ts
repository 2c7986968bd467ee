import { afterEach, describe, expect, test } from '@jest/globals';
import { createIntermediate, createLeaf, createRoot, daysFromNow, ext } from '@x/test-pki';
import { keyBlock, serialBlock } from '@x/test-pki/blocks';
import { closeServers, identity, serveFiles, serveSite } from '@x/test-pki/servers';
import fc from 'fast-check';
import { evaluate } from '../support/child.js';
import { CLIENTS } from '../support/clients.js';
import { asRoot, distrustAfter, intermediate, root, roots as store, VERSIONS } from '../support/pki.js';
import { PRELUDE } from '../support/prelude.js';

afterEach(closeServers);

const lapsed = { notBefore: daysFromNow(-30), notAfter: daysFromNow(-2) };
const twinOf = ({ subject, privateKey }) => ({ subject, key: privateKey });
const blocked = createIntermediate(root, { subject: 'Blocked CA' });
const [leaf, clearLeaf] = [createLeaf(blocked), createLeaf(intermediate)];
const given = { roots: [asRoot(root)], blocked: [serialBlock(blocked)] };

const installed = (source, more) =>
  evaluate(`${PRELUDE} install({ roots: given.roots, blocked: given.blocked }); ${source}`, { ...given, ...more });

/** The outcome for each chain. The server of a refused one must have been sent nothing. */
async function visit(chains, more = {}) {
  const sites = await Promise.all(chains.map((chain) => serveSite(identity(...chain))));
  const outcomes = await installed('answer(await Promise.all(given.ports.map((port) => viaTLS(port))));', {
    ports: sites.map(({ port }) => port),
    ...more,
  });
  await Promise.all(sites.map((site) => site.drained()));
  expect(sites.map((site) => site.received() !== '')).toEqual(outcomes.map((outcome) => outcome === 'hello'));
  return outcomes;
}

/** What Node would show in the blocked certificate's place, while OpenSSL passes over it. */
const lookAlikes = [
  createIntermediate(root, { ...twinOf(blocked), ...lapsed }),
  createIntermediate(root, { ...twinOf(blocked), notBefore: daysFromNow(2) }),
  createRoot({ ...twinOf(blocked), ...lapsed }),
  createIntermediate(createRoot(), { ...twinOf(blocked), ...lapsed }),
];

test('refuses a blocked intermediate, whatever stands before it', async () => {
  const lower = createIntermediate(blocked);
  // Node shows a certificate that comes twice again, where OpenSSL goes on to the next of that name.
  const loop = createIntermediate(blocked, { subject: 'Loop' });
  const back = createIntermediate(loop, twinOf(blocked));
  const chains = [
    [leaf, blocked],
    [leaf, blocked, root],
    [leaf, root, blocked],
    [createLeaf(lower), blocked, lower],
    ...lookAlikes.map((lookAlike) => [leaf, lookAlike, blocked, root]),
    [leaf, back, loop, back, createRoot(twinOf(loop)), blocked],
  ];
  expect(await visit(chains)).toEqual(chains.map(() => 'ERR_REVOKED'));
});

test("covers a TLSSocket of one's own, however it comes by its context", async () => {
  const { port } = await serveSite(identity(leaf, blocked));
  const codes = await installed(
    `const net = await import('node:net');
     const options = [{}, { credentials: tls.createSecureContext() }, { secureContext: tls.createSecureContext() }];
     answer(await Promise.all(options.map(async (each) => {
       const socket = new tls.TLSSocket(net.connect(given.port, '127.0.0.1'), each);
       socket._start();
       await once(socket, 'secure');
       return [socket.ssl.verifyError()?.code, socket.destroy()][0];
     })));`,
    { port },
  );
  expect(codes).toEqual(Array(3).fill('ERR_REVOKED'));
});

test('accepts no order of look-alikes and strays around a blocked intermediate', async () => {
  const lower = createIntermediate(blocked);
  const decoys = [...lookAlikes, createIntermediate(root, { ...twinOf(lower), ...lapsed }), root, intermediate, lower];
  const sent = fc
    .subarray(decoys)
    .chain((some) => fc.shuffledSubarray([...some, lower, blocked], { minLength: some.length + 2 }));
  const below = createLeaf(lower);
  const outcomes = await visit(fc.sample(sent, { numRuns: 40, seed: 1 }).map((rest) => [below, ...rest]));
  expect(new Set(outcomes)).toEqual(new Set(['ERR_REVOKED']));
});

test('accepts a path that goes round a block, and keeps to the verdict of Node where nothing is blocked', async () => {
  const lower = createIntermediate(intermediate);
  const chains = [
    [leaf, blocked, createIntermediate(root, twinOf(blocked))],
    [clearLeaf, intermediate, blocked],
    [createLeaf(lower), intermediate, lower],
    [clearLeaf, createIntermediate(root, { ...twinOf(intermediate), ...lapsed }), intermediate],
    [createLeaf(lower, { subject: 'localhost', names: [] }), intermediate, lower],
  ];
  expect(await visit(chains)).toEqual(chains.map(() => 'hello'));
});

test('blocks a leaf, a root, and an intermediate under a constrained root', async () => {
  const [other, constrained] = [createRoot(), createRoot()];
  const below = createIntermediate(constrained);
  const outcomes = await visit(
    [[clearLeaf, intermediate], [createLeaf(other)], [createLeaf(below), below], [leaf, blocked]],
    {
      roots: [asRoot(root), asRoot(other), asRoot(constrained, distrustAfter(daysFromNow(1)))],
      blocked: [serialBlock(clearLeaf), keyBlock(other), keyBlock(below)],
    },
  );
  expect(outcomes).toEqual(['ERR_REVOKED', 'ERR_REVOKED', 'ERR_REVOKED', 'hello']);
});

test("names the certificate and the ways out, and leaves a connection's own ca alone", async () => {
  const { port } = await serveSite(identity(leaf, blocked));
  const [message, own, lenient] = await installed(
    `const [error] = await once(tls.connect({ port: given.port, host: 'localhost' }), 'error');
     const socket = tls.connect({ port: given.port, host: 'localhost', rejectUnauthorized: false });
     await once(socket, 'secureConnect');
     answer([error.message, await viaTLS(given.port, { ca: given.roots[0].pem }), [socket.authorizationError, await talk(socket)]]);`,
    { port },
  );
  expect(message).toMatch(/"Blocked CA" is blocked .*@x\/verify\/register\/full.*withIntermediates/);
  expect([own, lenient]).toEqual(['hello', ['ERR_REVOKED', 'hello']]);
});

test("reads all that a server sent only if it cannot infer OpenSSL's path, and then once", async () => {
  const lower = createIntermediate(intermediate);
  const crossSigned = createIntermediate(createRoot(), twinOf(root));
  const chains = [
    [clearLeaf, intermediate],
    [clearLeaf, intermediate, crossSigned],
    [createLeaf(lower), intermediate, lower],
  ];
  const sites = await Promise.all(chains.map((chain) => serveSite(identity(...chain))));
  const readings = await installed(
    `const readings = [];
     for (const port of given.ports.flatMap((port) => [port, port])) {
       const socket = tls.connect({ port, host: 'localhost' });
       await once(socket, 'secureConnect');
       readings.push(Object.hasOwn(socket._handle, 'getPeerX509Certificate'));
       await talk(socket);
     }
     answer(readings);`,
    { ports: sites.map(({ port }) => port) },
  );
  expect(readings).toEqual([false, false, false, false, true, false]);
});

describe('a context that still has a root which the process has since given up', () => {
  const former = createRoot();

  /** The sites are visited by `source`, which has `old` for that context. */
  async function afterChange(change, chains, source) {
    const sites = await Promise.all(chains.map((chain) => serveSite(identity(...chain))));
    return installed(
      `const old = { secureContext: tls.createSecureContext() };
       const [first, second] = given.ports;
       install(given.change);
       ${source}`,
      { roots: [asRoot(root), asRoot(former)], change, ports: sites.map(({ port }) => port) },
    );
  }

  test('earns no session for the others', async () => {
    const outcomes = await afterChange(
      { roots: given.roots },
      [[createLeaf(former)]],
      `const socket = tls.connect({ port: first, host: 'localhost', ...old });
       const [[session], heard] = await Promise.all([once(socket, 'session'), talk(socket)]);
       answer([heard, await viaTLS(first, { session })]);`,
    );
    expect(outcomes).toEqual(['hello', 'UNABLE_TO_VERIFY_LEAF_SIGNATURE']);
  });

  test('clears no chain for the others', async () => {
    const outcomes = await afterChange(
      { roots: given.roots },
      [createIntermediate(former, twinOf(blocked)), blocked].map((issuer) => [leaf, lookAlikes[2], issuer]),
      'answer([await viaTLS(first, old), await viaTLS(second)]);',
    );
    expect(outcomes).toEqual(['hello', 'ERR_REVOKED']);
  });

  test('refuses that root once it is blocked, even behind a look-alike', async () => {
    const outcomes = await afterChange(
      { blocked: [keyBlock(former)] },
      [
        [createLeaf(former, { omit: ['2.5.29.35'] }), createRoot({ subject: former.subject })],
        [clearLeaf, intermediate],
      ],
      'answer([await viaTLS(first, old), await viaTLS(second, old)]);',
    );
    expect(outcomes).toEqual(['ERR_REVOKED', 'hello']);
  });
});

describe.each(VERSIONS)('under %s', (maxVersion) => {
  test('a session is no way round a block, whether it was made unverified, with a ca or before the block', async () => {
    const site = await serveSite({ ...identity(leaf, lookAlikes[0], blocked), maxVersion });
    const outcomes = await installed(
      `const { port } = given;
       const outcomes = [];
       async function sessionOf(options) {
         const socket = tls.connect({ port, host: 'localhost', ...options });
         return (await Promise.all([once(socket, 'session'), talk(socket)]))[0][0];
       }
       for (const options of [{ rejectUnauthorized: false }, { ca: given.roots[0].pem }]) {
         outcomes.push(await viaTLS(port, { session: await sessionOf(options) }));
       }
       install({ blocked: [] });
       const session = await sessionOf({});
       outcomes.push(await viaTLS(port, { session }));
       install({ blocked: given.blocked });
       const padded = Buffer.concat([session, Buffer.alloc(1)]);
       answer([...outcomes, await viaTLS(port, { session }), await viaTLS(port, { session: padded })]);`,
      { port: site.port },
    );
    await site.drained();
    expect(outcomes).toEqual(['ERR_REVOKED', 'ERR_REVOKED', 'hello', 'ERR_REVOKED', 'ERR_REVOKED']);
    expect(site.received().match(/GET/g)).toHaveLength(4);
    expect(site.resumed.filter(Boolean)).toHaveLength(1);
  });
});

describe('where the CA has published another certificate of its own', () => {
  async function published(replacement) {
    const repository = await serveFiles();
    repository.files['/ca'] = replacement.der;
    const extensions = [ext.authorityInfoAccess({ caIssuers: [repository.url('/ca')] })];
    const lower = createIntermediate(blocked, { extensions });
    return { repository, site: await serveSite(identity(createLeaf(lower), lower, blocked)) };
  }
  const aia = { allowPrivateAddresses: true };
  const replacement = createIntermediate(root, twinOf(blocked));

  test.each(Object.keys(CLIENTS))('%s fetches it, and refuses if that is the blocked one', async (name) => {
    const client = CLIENTS[name]({ roots: store.withBlocked(given.blocked), aia });
    expect(await client((await published(replacement)).site.url)).toBe('hello');
    await expect(client((await published(blocked)).site.url)).rejects.toMatchObject({ code: 'ERR_REVOKED' });
  });

  test('each way out that the error names works, and plain register fetches nothing', async () => {
    const { site, repository } = await published(replacement);
    const roots = store.withBlocked(given.blocked).withIntermediates(replacement.pem);
    expect(await CLIENTS.createAgent({ roots, aia: false })(site.url)).toBe('hello');
    const outcomes = await installed(
      `const plain = await viaFetch(given.port);
       install({ full: true, aia: given.aia });
       answer([plain, await viaFetch(given.port)]);`,
      { port: site.port, aia },
    );
    expect([outcomes, repository.requests]).toEqual([['ERR_REVOKED', 'hello'], ['/ca']]);
  });
});
