import http2 from 'node:http2';
import { afterEach, describe, expect, test } from '@jest/globals';
import { roots as mozillaRoots } from '@x/fallback';
import { createIntermediate, createLeaf, createRoot, daysFromNow, der, ext } from '@x/test-pki';
import { createCrl } from '@x/test-pki/crl';
import { closeServers, identity, listen, serveSite } from '@x/test-pki/servers';
import { evaluate } from '../support/child.js';
import { scratchFolder } from '../support/folder.js';
import { asRoot, distrustAfter, intermediate, root, VERSIONS } from '../support/pki.js';
import { PRELUDE } from '../support/prelude.js';
import { serveRenegotiating } from '../support/renegotiating.js';

afterEach(closeServers);

const { save } = scratchFolder();
const cutoff = daysFromNow(-10);
const [plainRoot, regionalRoot, oddRoot] = [createRoot(), createRoot(), createRoot()];
const roots = [
  asRoot(plainRoot),
  asRoot(root, distrustAfter(cutoff)),
  asRoot(regionalRoot, { kind: 'permitted-dns-names', names: ['.tr'] }),
  asRoot(oddRoot, { kind: 'unknown', attribute: 'CKA_NEW' }),
];
const inTime = createLeaf(intermediate, { notBefore: cutoff });
const tooLate = createLeaf(intermediate, { notBefore: new Date(+cutoff + 1000) });
const [early, late] = [identity(inTime, intermediate), identity(tooLate, intermediate)];

const installed = (source, given = {}, options = undefined) =>
  evaluate(`${PRELUDE} install({ roots: given.roots }); ${source}`, { roots, ...given }, options);
const portOf = async (options) => (await serveSite(options)).port;

describe.each(VERSIONS)('under %s', (maxVersion) => {
  test('a leaf issued at the date passes and resumes; one issued a second later is sent nothing', async () => {
    const [good, bad] = [await serveSite({ ...early, maxVersion }), await serveSite({ ...late, maxVersion })];
    const outcomes = await installed(
      `const agent = new https.Agent();
       const ways = [
         (port) => viaHTTPS(port, { agent }), (port) => viaHTTPS(port, { agent }), viaFetch, viaFetch, viaTLS,
         (port) => viaHTTPS(port, { agent: false, checkServerIdentity: () => undefined }),
         (port) => viaTLS(port, { ca: undefined }), (port) => viaTLS(port, { ca: '' }),
         (port) => viaTLS(port, { secureContext: tls.createSecureContext() }), (port) => viaTLS(port, given.client),
       ];
       const all = [];
       for (const way of ways) all.push([await way(given.good), await way(given.bad)]);
       answer(all);`,
      { good: good.port, bad: bad.port, client: early },
    );
    expect(outcomes).toEqual(Array(10).fill(['hello', 'ERR_DISTRUSTED_AFTER']));
    expect(good.resumed.slice(0, 2)).toEqual([false, true]);
    await bad.drained();
    expect(bad.received()).toBe('');
  });

  test('a session from a connection that verified nothing is no way in', async () => {
    const outcomes = await installed(
      `const first = tls.connect({ port: given.bad, host: 'localhost', rejectUnauthorized: false });
       const [[session]] = await Promise.all([once(first, 'session'), talk(first)]);
       answer([await viaTLS(given.good), await viaTLS(given.bad, { session })]);`,
      { good: await portOf(early), bad: await portOf({ ...late, maxVersion }) },
    );
    expect(outcomes).toEqual(['hello', 'ERR_DISTRUSTED_AFTER']);
  });
});

test('a session under a constrained root resumes after the same roots are installed again, and not once it is dropped', async () => {
  const site = await serveSite(early);
  const outcomes = await installed(
    `const agent = new https.Agent();
     const under = (roots) => install({ roots }) && viaHTTPS(given.port, { agent });
     answer([await under(given.roots), await under(given.roots), await under(given.roots.slice(0, 1))]);`,
    { port: site.port },
  );
  expect(outcomes).toEqual(['hello', 'hello', 'UNABLE_TO_GET_ISSUER_CERT_LOCALLY']);
  expect(site.resumed.slice(0, 2)).toEqual([false, true]);
});

test('covers http2', async () => {
  const serve = (options) => listen(http2.createSecureServer(options, (_, response) => response.end('hello')));
  const outcomes = await installed(
    `answer(await Promise.all(given.ports.map((port) => {
       const session = http2.connect(url(port)).on('error', () => {});
       return outcome(text(session.request())).finally(() => session.destroy());
     })));`,
    { ports: [(await serve(early)).port, (await serve(late)).port] },
  );
  expect(outcomes).toEqual(['hello', 'ERR_DISTRUSTED_AFTER']);
});

test("enforces each kind of constraint on the path that is real, and leaves other failures as Node's", async () => {
  const twin = { subject: intermediate.subject, key: intermediate.privateKey };
  const lapsed = { notBefore: daysFromNow(-30), notAfter: daysFromNow(-2) };
  const forged = createIntermediate({ ...plainRoot, privateKey: createRoot().privateKey }, twin);
  const limited = createIntermediate(root, { extensions: [ext.nameConstraints({ permitted: ['example'] })] });
  const lower = createIntermediate(intermediate);
  const cases = [
    ['hello', identity(createLeaf(plainRoot))],
    ['hello', identity(createLeaf(regionalRoot, { names: ['shop.tr'] })), 'shop.tr'],
    ['hello', identity(createLeaf(lower, { notBefore: cutoff }), intermediate, lower)],
    ['hello', identity(tooLate, createIntermediate(plainRoot, twin))],
    ['ERR_DISTRUSTED_AFTER', identity(tooLate, intermediate, root)],
    ['ERR_DISTRUSTED_AFTER', identity(tooLate, createIntermediate(plainRoot, { ...twin, ...lapsed }), intermediate)],
    ['CERT_SIGNATURE_FAILURE', identity(tooLate, forged)],
    ['ERR_NAME_CONSTRAINT', identity(createLeaf(regionalRoot))],
    ['ERR_NAME_CONSTRAINT', identity(createLeaf(regionalRoot, { subject: 'localhost', names: [] }))],
    [
      'ERR_NAME_CONSTRAINT',
      identity(createLeaf(limited, { subject: 'localhost', names: [], notBefore: cutoff }), limited),
    ],
    ['ERR_UNKNOWN_CONSTRAINT', identity(createLeaf(oddRoot))],
    ['ERR_TLS_CERT_ALTNAME_INVALID', early, 'other.example'],
    ['CERT_HAS_EXPIRED', identity(createLeaf(intermediate, lapsed), intermediate)],
    ['UNABLE_TO_VERIFY_LEAF_SIGNATURE', identity(createLeaf(createRoot()))],
  ];
  const targets = await Promise.all(
    cases.map(async ([, options, servername]) => [await portOf(options), { servername }]),
  );
  const outcomes = await installed('answer(await Promise.all(given.targets.map((each) => viaTLS(...each))));', {
    targets,
  });
  expect(outcomes).toEqual(cases.map(([outcome]) => outcome));
});

test("leaves alone a connection's own ca and rejectUnauthorized: false, and honours crl", async () => {
  const crl = (revoked) =>
    [createCrl(root), createCrl(intermediate, { revoked })].map((it) => der.toPEM('X509 CRL', it));
  const outcomes = await installed(
    `answer([
       await viaTLS(given.late, { ca: given.root }), await viaTLS(given.late, { rejectUnauthorized: false }),
       await viaTLS(given.early, { ca: given.other }),
       await viaTLS(given.early, { secureContext: tls.createSecureContext({ ca: given.other }) }),
       await viaTLS(given.early, { crl: given.crls[0] }), await viaTLS(given.early, { crl: given.crls[1] }),
     ]);`,
    {
      early: await portOf(early),
      late: await portOf(late),
      root: root.pem,
      other: plainRoot.pem,
      crls: [crl([]), crl([inTime])],
    },
  );
  const noRoot = 'UNABLE_TO_GET_ISSUER_CERT_LOCALLY';
  expect(outcomes).toEqual(['hello', 'hello', noRoot, noRoot, 'hello', 'ERR_REVOKED']);
});

test("an operator's root vouches without constraint, and the clients trust it by default", async () => {
  const company = createRoot();
  const env = { NODE_EXTRA_CA_CERTS: save('extra.pem', company.pem + root.pem) };
  const outcomes = await installed(
    `const { createAgent } = await import('@x/verify/tls');
     answer(await Promise.all(given.ports.flatMap((port) => [viaFetch(port), viaHTTPS(port, { agent: createAgent() })])));`,
    { ports: [await portOf(identity(createLeaf(company))), await portOf(late)] },
    { env },
  );
  expect(outcomes).toEqual(Array(4).fill('hello'));
});

test('takes an intermediate for an anchor, and not its siblings', async () => {
  const sibling = createIntermediate(root);
  const outcomes = await installed('answer(await Promise.all(given.ports.map(viaFetch)));', {
    roots: [asRoot(intermediate)],
    ports: await Promise.all([late, identity(tooLate), identity(createLeaf(sibling), sibling)].map(portOf)),
  });
  expect(outcomes).toEqual(['hello', 'hello', 'UNABLE_TO_GET_ISSUER_CERT_LOCALLY']);
});

test('judges the certificate of a renegotiation afresh', async () => {
  const servers = [
    await serveRenegotiating(early),
    await serveRenegotiating(early, early),
    await serveRenegotiating(early, late),
    await serveRenegotiating(
      identity(inTime, plainRoot, createRoot(), intermediate),
      identity(createLeaf(plainRoot, { names: ['other.example'] })),
    ),
  ];
  const outcomes = await installed(
    `answer(await Promise.all(given.ports.map((port) => {
       const socket = tls.connect({ port, host: 'localhost' });
       socket.on('secureConnect', () => socket.write('.'));
       return outcome(once(socket, 'data').then(String)).finally(() => socket.destroy());
     })));`,
    { ports: servers.map(({ port }) => port) },
  );
  expect(outcomes).toEqual(['again', 'again', 'ERR_DISTRUSTED_AFTER', 'ERR_TLS_CERT_ALTNAME_INVALID']);
  await servers[2].drained();
  expect(servers[2].received()).toBe('.');
});

test.each([
  ['fallback before', "await import('@x/fallback/register'); install({ roots: given.roots });"],
  ['fallback after', "install({ roots: given.roots }); await import('@x/fallback/register');"],
  ['register before', "await import('@x/verify/register'); install({ roots: given.roots });"],
  ['register after', "install({ roots: given.roots }); await import('@x/verify/register');"],
])('works with %s', async (_order, source) => {
  const ports = await Promise.all([identity(createLeaf(plainRoot)), early, late].map(portOf));
  const outcomes = await evaluate(`${PRELUDE} ${source} answer(await Promise.all(given.ports.map(viaFetch)));`, {
    roots,
    ports,
  });
  expect(outcomes).toEqual(['hello', 'hello', 'ERR_DISTRUSTED_AFTER']);
});

test('stops trusting the constrained roots when the application replaces the defaults, not when it adds to them', async () => {
  const outcomes = await installed(
    `const fallback = await import('@x/fallback/install');
     tls.setDefaultCACertificates?.([...tls.getCACertificates(), given.other]);
     const added = await viaTLS(given.port);
     if (tls.setDefaultCACertificates) tls.setDefaultCACertificates([given.other]);
     else fallback.install({ roots: [given.other] });
     answer([added, await viaTLS(given.port)]);`,
    { port: await portOf(early), other: createRoot().pem },
  );
  expect(outcomes).toEqual(['hello', 'UNABLE_TO_GET_ISSUER_CERT_LOCALLY']);
});

test('does nothing on a system store that has roots, unless forced', async () => {
  const env = { SSL_CERT_FILE: save('system.pem', plainRoot.pem), SSL_CERT_DIR: '/nonexistent' };
  const outcomes = await evaluate(
    `${PRELUDE} const { roots, port } = given;
     answer([install({ roots }).installed, await viaTLS(port), install({ roots, force: true }).installed, await viaTLS(port)]);`,
    { roots, port: await portOf(early) },
    { env, flags: ['--use-openssl-ca'] },
  );
  expect(outcomes).toEqual([false, 'UNABLE_TO_GET_ISSUER_CERT_LOCALLY', true, 'hello']);
});

test("by default installs all of Mozilla's roots", async () => {
  const { installed: isInstalled, reason } = await evaluate(`${PRELUDE} answer(install());`);
  const constrained = mozillaRoots().filter(({ constraints }) => constraints.length > 0).length;
  expect(isInstalled).toBe(true);
  expect(reason).toMatch(new RegExp(`Installed ${mozillaRoots().length - constrained} roots .* ${constrained} more`));
});

test.each(['--import', '--require'])('%s @x/verify/register installs, and loads no library', async (flag) => {
  const [reason, loaded] = await evaluate(
    `import { Session } from 'node:inspector';
     import { install } from '@x/verify/tls';
     const [session, urls] = [new Session(), []];
     session.connect();
     session.on('Debugger.scriptParsed', ({ params }) => urls.push(params.url)).post('Debugger.enable');
     answer([install().reason, urls]);`,
    {},
    { flags: [flag, '@x/verify/register'] },
  );
  expect(reason).toContain('already');
  expect(loaded).toContainEqual(expect.stringContaining('verify/dist/register.cjs'));
  expect(loaded.filter((url) => /node_modules\/(undici|asn1js|pkijs)\//.test(url))).toEqual([]);
});

test.each([
  ['options', 'full'],
  ['includeConstrained', { includeConstrained: 'no' }],
  ['roots', { roots: [root.pem] }],
  ['blocked', { blocked: {} }],
])('install names %s that it cannot use', async (name, options) => {
  const source = `import { install } from '@x/verify/tls';
    try { answer(install(given)); } catch ({ code, message }) { answer(code + ' ' + message); }`;
  expect(await evaluate(source, options)).toMatch(new RegExp(`^ERR_INVALID_ARGUMENT .*${name}`));
});
