import { X509Certificate } from 'node:crypto';
import { existsSync, readFileSync } from 'node:fs';
import { afterEach, expect, test } from '@jest/globals';
import { createLeaf, createRoot, daysFromNow, ext } from '@x/test-pki';
import { createOCSPResponse } from '@x/test-pki/ocsp';
import { closeServers, identity, serveFiles, serveProxy, serveSite } from '@x/test-pki/servers';
import { SCRIPTS, serveScript } from '../net/upgrading-server.js';
import { scratchFolder } from '../tls/support/folder.js';
import { intermediate, leaf, root } from '../tls/support/pki.js';
import { reportOf, xVerify } from './command.js';

afterEach(closeServers);

const { folder, save } = scratchFolder();
const env = { NODE_EXTRA_CA_CERTS: save('root.pem', root.pem) };
const namesake = createRoot({ subject: 'Example Root' });

test("one connection, by the environment's proxy and STARTTLS, gives both verdicts", async () => {
  const [{ port }, proxy] = [await serveScript(SCRIPTS.smtp, identity(leaf, intermediate)), await serveProxy()];
  const args = [`localhost:${port}`, '--starttls', 'smtp'];
  const both = { status: 0, node: { trusted: true, code: null, difference: null } };
  expect(await reportOf(args, { ...env, HTTPS_PROXY: proxy.url })).toMatchObject(both);
  expect(await reportOf(args, { ...env, HTTPS_PROXY: proxy.url, NO_PROXY: 'localhost' })).toMatchObject(both);
  expect(proxy.targets).toEqual([`localhost:${port}`]);
});

test('an intermediate in NODE_EXTRA_CA_CERTS is not enough, for a server or a file', async () => {
  const alone = { NODE_EXTRA_CA_CERTS: save('ca.pem', intermediate.pem) };
  const refused = {
    status: 1,
    missingIssuer: 'CN=Example Root',
    error: { message: expect.stringContaining('"Example CA"') },
  };
  expect(await reportOf([(await serveSite(identity(leaf))).url], alone)).toMatchObject({
    ...refused,
    node: { trusted: false },
  });
  expect(await reportOf([save('leaf.pem', leaf.pem)], alone)).toMatchObject({ ...refused, node: null });
});

test('--save writes the root that signed, shows its fingerprint, and overwrites nothing', async () => {
  const args = [(await serveSite(identity(leaf, intermediate, namesake, root))).url, '--save', `${folder}/saved.pem`];
  const { status, stdout } = await xVerify(args);
  expect([status, readFileSync(args[2], 'utf8')]).toEqual([1, root.pem]);
  expect(stdout).toContain(`${new X509Certificate(root.der).fingerprint256}\nSaving proves nothing: confirm`);

  save('saved.pem', 'mine');
  expect(await xVerify(args)).toMatchObject({ status: 2, stderr: expect.stringContaining('overwrites nothing') });
  expect(readFileSync(args[2], 'utf8')).toBe('mine');
});

test.each([
  ['a root that did not sign', [leaf, intermediate, namesake], 'Get the root'],
  [
    'a root, where the name is wrong too',
    [createLeaf(root, { names: ['other.example'] }), root],
    'would not be enough',
  ],
])('--save does not write %s', async (_, chain, cure) => {
  const file = `${folder}/useless.pem`;
  const report = await reportOf([(await serveSite(identity(...chain))).url, '--save', file]);
  expect(report).toMatchObject({
    status: 1,
    saved: { certificates: [] },
    error: { cure: expect.stringContaining(cure) },
  });
  expect(existsSync(file)).toBe(false);
});

test('--online refuses what the CA has revoked, and says why Node does not', async () => {
  const ca = await serveFiles();
  const revoked = createLeaf(root, { extensions: [ext.authorityInfoAccess({ ocsp: [ca.url('/')] })] });
  ca.files['/'] = createOCSPResponse({ certificate: revoked, issuer: root, status: 'revoked' });
  const { url } = await serveSite(identity(revoked));
  expect(await reportOf([url, '--allow-private-addresses'], env)).toMatchObject({ status: 0, online: null });
  expect(await reportOf([url, '--online'], env)).toMatchObject({ status: 0, online: { status: 'unknown' } });
  expect(ca.requests).toEqual([]);
  expect(await reportOf([url, '--online', '--allow-private-addresses'], env)).toMatchObject({
    status: 1,
    error: { code: 'ERR_REVOKED' },
    node: { trusted: true, difference: expect.stringContaining('revocation') },
  });
});

test('a list of targets tells only of those that need attention, and ends with a table', async () => {
  const soon = createLeaf(root, { subject: 'Soon', notAfter: daysFromNow(10) });
  const good = await serveSite(identity(leaf, intermediate));
  const expiring = await serveScript(SCRIPTS.imap, identity(soon));
  const declining = await serveScript(['* BYE\r\n']);
  const lines = [
    '\ufeff# Ours',
    `imap://localhost:${declining.port}`,
    '',
    ` ${good.url}  # the shop`,
    `imap://localhost:${expiring.port}`,
  ];
  const list = save('list.txt', Buffer.from(lines.join('\r\n'), 'utf16le'));

  const { status, stdout, stderr } = await xVerify(['--targets', list, '--expires-within', '30'], '', { env });
  expect([status, stderr, stdout.includes(`localhost:${good.port} at`)]).toEqual([1, '', false]);
  expect(stdout).toMatch(/Warning: "Soon" expires on \S+, in (9|10) days/);
  expect(
    stdout
      .trimEnd()
      .split('\n')
      .slice(-4)
      .map((row) => row.split(/ {2,}/)),
  ).toEqual([
    ['TARGET', 'VERDICT', 'NODE', 'EXPIRES'],
    [`localhost:${declining.port}`, 'not checked', '-', '-'],
    [`localhost:${good.port}`, 'trusted', 'connects', expect.stringMatching(/^\d{4}-/)],
    [
      `localhost:${expiring.port}`,
      'expires soon',
      'connects',
      new Date(new X509Certificate(soon.der).validTo).toISOString().slice(0, 10),
    ],
  ]);

  const later = await xVerify(['--targets', list, '--expires-within', '5', '--json'], '', { env });
  expect([later.status, JSON.parse(later.stdout).map(({ trusted }) => trusted)]).toEqual([2, [false, true, true]]);
});
