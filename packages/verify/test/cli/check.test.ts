import { mkdirSync, mkdtempSync, symlinkSync } from 'node:fs';
import net from 'node:net';
import { afterEach, expect, test } from '@jest/globals';
import { roots as mozillaRoots } from '@x/fallback';
import { createLeaf, createRoot, daysFromNow, ext } from '@x/test-pki';
import { createOCSPResponse } from '@x/test-pki/ocsp';
import { createPKCS7 } from '@x/test-pki/pkcs7';
import { closeServers, identity, listen, serveFiles, serveProxy, serveSite } from '@x/test-pki/servers';
import { scratchFolder } from '../tls/support/folder.js';
import { intermediate, leaf, root } from '../tls/support/pki.js';
import { xVerify } from './command.js';

afterEach(closeServers);

const { folder, save } = scratchFolder();
const trusting = ['--roots', save('root.pem', root.pem)];
const chainFile = save('chain.pem', leaf.pem + intermediate.pem);
const day = (days: number) => daysFromNow(days).toISOString().slice(0, 10);

async function report(...args: string[]) {
  const { status, stdout } = await xVerify([...args, '--json']);
  const parsed = JSON.parse(stdout);
  return { status, ...parsed, sources: parsed.chain.map(({ source }) => source) };
}

test("draws a server's chain, and sends it nothing", async () => {
  const site = await serveSite(identity(leaf, intermediate, createRoot({ subject: 'Stray' })));
  const { status, stdout } = await xVerify([`localhost:${site.port}`], '', {
    env: { NODE_EXTRA_CA_CERTS: trusting[1] },
  });
  expect(stdout.replace(/\d{4}-[\dT:Z-]+/g, 'DATE').replace(/\d+ days/g, 'N days')).toBe(`localhost:${site.port} at DATE

localhost  [sent]  expires DATE (in N days)
└─ Example CA  [sent]  expires DATE (in N days)
   └─ Example Root  [store]  expires DATE (in N days)

Not used: Stray  [sent]  expires DATE (in N days)
CRLite: unchecked (no cache; "x-verify update" makes one)
Node ${process.version} connects.

Trusted for localhost.
`);
  expect([status, site.received()]).toEqual([0, '']);
});

test('says that the server does not send its intermediate, whether or not it may fetch it', async () => {
  const repository = await serveFiles();
  repository.files['/ca'] = intermediate.der;
  const lone = createLeaf(intermediate, {
    extensions: [ext.authorityInfoAccess({ caIssuers: [repository.url('/ca')] })],
  });
  const { url } = await serveSite(identity(lone));
  const cure = expect.stringContaining('does not send its intermediate; browsers fetch it, Node does not');
  const failure = { status: 1, trusted: false, error: { code: 'ERR_UNKNOWN_ISSUER', cure } };

  expect(await report(url, ...trusting)).toMatchObject({
    ...failure,
    sources: ['sent'],
    missingIssuer: 'CN=Example CA',
  });
  expect(await report(save('lone.pem', lone.pem), ...trusting, '--allow-private-addresses')).toMatchObject({
    sources: ['file'],
  });
  expect(repository.requests).toEqual([]);
  const fetched = await report(url, ...trusting, '--allow-private-addresses');
  expect(fetched).toMatchObject({ ...failure, sources: ['sent', 'fetched', 'store'], missingIssuer: null });
});

test('checks the name that --host gives and the staple, through a proxy', async () => {
  const staple = createOCSPResponse({ certificate: leaf, issuer: intermediate, status: 'revoked' });
  const [{ url, port }, proxy] = [await serveSite({ ...identity(leaf, intermediate), staple }), await serveProxy()];
  const revoked = await report(url, ...trusting, '--proxy', proxy.url);
  expect(revoked).toMatchObject({ status: 1, staple: { status: 'revoked' }, error: { code: 'ERR_REVOKED' } });
  expect(proxy.targets).toEqual([`localhost:${port}`]);
  expect((await report(url, ...trusting, '--host', 'other.example')).error.code).toBe('ERR_HOST_MISMATCH');
});

test('verifies a file, in any order, as PKCS#7 and from standard input', async () => {
  const bag = save('chain.p7b', createPKCS7([root, intermediate, leaf]));
  expect(await report(bag, ...trusting, '--host', 'localhost')).toMatchObject({
    status: 0,
    host: 'localhost',
    chain: [leaf, intermediate, root].map(({ sha256 }) => ({ sha256 })),
    sources: ['file', 'file', 'store'],
  });
  const { status, stdout } = await xVerify(['-', ...trusting], intermediate.pem + leaf.pem);
  expect([status, stdout]).toEqual([0, expect.stringContaining('No host name was checked')]);
});

test('draws the whole chain of a failure, with its cause and its cure', async () => {
  const { status, stdout } = await xVerify([chainFile, ...trusting, '--time', day(100)]);
  expect(status).toBe(1);
  expect(stdout).toMatch(/localhost {2}\[file\] {2}EXPIRED .*\n└─ Example CA.*\n {3}└─ Example Root {2}\[store\]/);
  expect(stdout).toMatch(/Not trusted: ERR_EXPIRED\nCause: "localhost" .*\nCure: {2}Renew/);
});

test('names the root that is missing, and trusts none for being in the file', async () => {
  expect((await xVerify([chainFile])).stdout).toContain('   └─ CN=Example Root  [missing]');
  const whole = await report(save('whole.pem', leaf.pem + intermediate.pem + root.pem));
  expect(whole).toMatchObject({
    status: 1,
    sources: ['file', 'file', 'file'],
    error: { cure: expect.stringContaining('--roots') },
  });
});

test('takes a folder of roots, and says what it left out and which root has expired', async () => {
  const bygone = createRoot({ subject: 'Bygone', notBefore: daysFromNow(-9), notAfter: daysFromNow(-2) });
  mkdirSync(`${folder}/certs`);
  symlinkSync(save('certs/root.der', root.der), `${folder}/certs/0a1b2c3d.0`);
  save('certs/old.p7b', createPKCS7([bygone]));
  save('certs/README', 'Our roots.');
  const { status, warnings } = await report(
    save('with-key.pem', leaf.keyPEM + leaf.pem + intermediate.pem),
    '--roots',
    `${folder}/certs`,
  );
  expect([status, warnings]).toMatchObject([
    0,
    [
      { kind: 'unreadable', file: `${folder}/certs/README` },
      { kind: 'expired', sha256: bygone.sha256 },
      { kind: 'private-key' },
    ],
  ]);
});

test('--strict refuses what a CA must not issue', async () => {
  const file = save('zero.pem', createLeaf(root, { serial: 0n }).pem);
  expect((await report(file, ...trusting)).trusted).toBe(true);
  expect((await report(file, ...trusting, '--strict')).error.code).toBe('ERR_NONCONFORMING');
});

const constrained = mozillaRoots().find(({ constraints }) => constraints.some(({ kind }) => kind !== 'unknown'));
(constrained ? test : test.skip)("shows the constraints on one of Mozilla's roots", async () => {
  const file = save('mozilla.pem', constrained.pem);
  expect((await report(file)).chain).toMatchObject([{ source: 'store', constraints: constrained.constraints }]);
  expect((await xVerify([file])).stdout).toMatch(/\[store\].*\n *trusted only for/);
});

test.each([
  [[], 'Expected a host'],
  [['--bogus'], "Unknown option '--bogus'"],
  [[`${folder}/absent.pem`], 'no such file'],
  [[mkdtempSync(`${folder}/empty`)], 'has no certificate'],
  [[save('key.pem', leaf.keyPEM)], 'PRIVATE KEY'],
  [[save('huge.pem', Buffer.alloc(17 * 2 ** 20))], '16 MB'],
  [[chainFile, '--roots', save('empty.pem', '')], 'empty.pem: Expected certificates'],
])('exits with 2 and one line for %j', async (args, problem) => {
  const { status, stdout, stderr } = await xVerify(args);
  expect([status, stdout]).toEqual([2, '']);
  expect(stderr).toMatch(/^x-verify: [^\n]+\n$/);
  expect(stderr).toContain(problem);
});

test('exits with 2 where there is no TLS to judge', async () => {
  const { port } = await listen(
    net.createServer((socket) => socket.on('error', () => {}).end('220 ready for mail\r\n')),
  );
  const { status, stderr } = await xVerify([`127.0.0.1:${port}`]);
  expect([status, stderr]).toEqual([
    2,
    expect.stringMatching(/^x-verify: No TLS connection to 127.0.0.1:\d+: [^\n]+\n$/),
  ]);
});

test('has --help and --version', async () => {
  expect(await xVerify(['--help'])).toMatchObject({
    status: 0,
    stdout: expect.stringContaining('x-verify inspect FILE'),
  });
  expect(await xVerify(['--version'])).toMatchObject({ status: 0, stdout: expect.stringMatching(/^\d+\.\d+\.\d+\n$/) });
});
