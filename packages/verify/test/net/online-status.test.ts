import { readFileSync } from 'node:fs';
import { buffer } from 'node:stream/consumers';
import { afterEach, expect, test } from '@jest/globals';
import { createIntermediate, createLeaf, daysFromNow, ext, hasCommand } from '@x/test-pki';
import { createCrl, crlDistributionPoint } from '@x/test-pki/crl';
import { createOCSPResponse } from '@x/test-pki/ocsp';
import { outputOf } from '@x/test-pki/run';
import { closeServers, serveFiles } from '@x/test-pki/servers';
import { parseCertificate } from '@x/verify';
import { onlineStatus } from '../../src/net/online-status.js';
import { scratchFolder } from '../tls/support/folder.js';
import { intermediate, root } from '../tls/support/pki.js';

afterEach(closeServers);

const { save } = scratchFolder();
const impostor = createIntermediate(root, { subject: 'Example CA' });

async function issue({ ocsp = ['/ocsp'], crl = '/crl' } = {}) {
  const ca = await serveFiles();
  const extensions = [
    ...(ocsp.length > 0 ? [ext.authorityInfoAccess({ ocsp: ocsp.map(ca.url) })] : []),
    ...(crl ? [crlDistributionPoint({ name: { uri: ca.url(crl) } })] : []),
  ];
  const leaf = createLeaf(intermediate, { serial: 0x80ffn, extensions });
  const ask = (route = { addresses: 'any' }) =>
    onlineStatus({ leaf: parseCertificate(leaf.der), issuer: parseCertificate(intermediate.der), route });
  return { ca, leaf, ask };
}

(hasCommand('openssl', 'openssl ocsp') ? test : test.skip).each([
  ['good', 'V\t491231000000Z\t\t80FF'],
  ['revoked', 'R\t491231000000Z\t240101000000Z,keyCompromise\t80FF'],
  ['unknown', 'V\t491231000000Z\t\t01'],
])('openssl ocsp reads our request, and answers %s', async (status, entry) => {
  const { ca, ask } = await issue({ crl: '' });
  const signer = save('ca.pem', intermediate.pem);
  const responder = ['-index', save('index', `${entry}\tunknown\t/CN=leaf\n`), '-CA', signer, '-rsigner', signer];
  const heard = [];
  // With -port, openssl would listen on every address.
  ca.files['/ocsp'] = async (request, response) => {
    heard.push([request.method, request.headers['content-type'], request.headers['content-length'] > 0]);
    const [question, answer] = [save('request', await buffer(request)), save('response', '')];
    const files = ['-rkey', save('ca.key', intermediate.keyPEM), '-reqin', question, '-respout', answer];
    await outputOf('openssl', ['ocsp', ...responder, ...files, '-ndays', '1']);
    response.end(readFileSync(answer));
  };
  expect((await ask()).status).toBe(status);
  expect(heard).toEqual([['POST', 'application/ocsp-request', true]]);
});

test('asks for no CRL once the responder has answered', async () => {
  const { ca, leaf, ask } = await issue();
  ca.files['/ocsp'] = createOCSPResponse({ certificate: leaf, issuer: intermediate });
  expect([(await ask()).status, ca.requests]).toEqual(['good', ['/ocsp']]);
});

test('goes on to the CRL when the answer is forged, and reads one far larger than a certificate', async () => {
  const { ca, leaf, ask } = await issue();
  const others = Array.from({ length: 8000 }, (_, index) => ({ serial: BigInt(1e6 + index) }));
  ca.files['/ocsp'] = createOCSPResponse({ certificate: leaf, issuer: intermediate, signer: impostor });
  ca.files['/crl'] = createCrl(intermediate, { revoked: [...others, leaf] });
  expect(ca.files['/crl'].length).toBeGreaterThan(128 * 1024);
  expect(await ask()).toEqual({ status: 'revoked', detail: `in the CRL "${ca.url('/crl')}"` });
});

test.each([
  ['good', 'not in the CRL', () => createCrl(intermediate)],
  ['unknown', 'due to be replaced', () => createCrl(intermediate, { nextUpdate: daysFromNow(-0.5) })],
  ['unknown', 'not signed', (leaf) => createCrl({ ...impostor, keyId: intermediate.keyId }, { revoked: [leaf] })],
  ['unknown', 'a CRL', () => '<html>Sign in</html>'],
  ['unknown', 'status 404', () => undefined],
])('a CRL gives %s: %s', async (status, detail, make) => {
  const { ca, leaf, ask } = await issue({ ocsp: [] });
  ca.files['/crl'] = make(leaf);
  expect(await ask()).toEqual({ status, detail: expect.stringContaining(detail) });
});

test('dials no private address by default, and only the first two responders', async () => {
  const { ca, ask } = await issue({ ocsp: ['/1', '/2', '/3'] });
  expect([await ask({}), ca.requests]).toEqual([
    { status: 'unknown', detail: expect.stringContaining('not public') },
    [],
  ]);
  await ask();
  expect(ca.requests).toEqual(['/1', '/2', '/crl']);
});

test('says when there is nobody to ask', async () => {
  const { ask } = await issue({ ocsp: [], crl: '' });
  expect(await ask()).toEqual({ status: 'unknown', detail: expect.stringContaining('names no OCSP responder') });
});

test("says why a responder's answer is of no use", async () => {
  const { ca, leaf, ask } = await issue({ crl: '' });
  ca.files['/ocsp'] = createOCSPResponse({ certificate: leaf, issuer: intermediate, signer: impostor });
  expect(await ask()).toEqual({ status: 'unknown', detail: expect.stringMatching(/of no use.*signature/) });
});
