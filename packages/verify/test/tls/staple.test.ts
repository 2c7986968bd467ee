import { afterEach, describe, expect, test } from '@jest/globals';
import { createIntermediate, createLeaf, createRoot, daysFromNow, der, ext, generateKey } from '@x/test-pki';
import { damaged, fuzz } from '@x/test-pki/fuzz';
import { createOCSPResponse } from '@x/test-pki/ocsp';
import { closeServers, identity, serveSite } from '@x/test-pki/servers';
import { parseCertificate } from '@x/verify';
import { enforceStaple, readStaple } from '../../src/tls/staple.js';
import { request } from './support/clients.js';
import { intermediate, leaf, root, roots } from './support/pki.js';

afterEach(closeServers);

const strict = createLeaf(intermediate, { serial: leaf.serial, extensions: [ext.mustStaple()] });
const respond = (options = {}) => createOCSPResponse({ certificate: leaf, issuer: intermediate, ...options });
const signing = ext.extendedKeyUsage('ocspSigning');
const unknownExtension = { oid: '1.2.3.4', critical: true, value: der.NULL };

function delegate(options = {}, issuer = intermediate) {
  const signer = createLeaf(issuer, { extensions: [signing], ...options });
  return { signer, include: [signer] };
}

async function visit(certificate, staple) {
  const site = await serveSite({ ...identity(certificate, intermediate), staple });
  return request(site.url, { roots });
}

const VALID = {
  'by the issuer': {},
  'by a delegated responder': delegate(),
  'with a SHA-256 CertID': { idHash: 'sha256' },
  'among others': { others: [{ certificate: { serial: 7n }, issuer: intermediate, status: 'revoked' }] },
  'without nextUpdate': { nextUpdate: null },
  'from a clock that is a minute ahead': { thisUpdate: daysFromNow(1 / 1440) },
};

const FORGED = {
  "for another issuer's key": [
    { issuer: { ...intermediate, privateKey: generateKey('P-256') }, signer: intermediate },
    'another certificate',
  ],
  'signed by a stranger': [{ signer: createRoot({ subject: intermediate.subject }) }, 'signature'],
  'signed by the root': [{ signer: root, include: [root] }, 'signature'],
  'signed by the leaf': [{ signer: strict, include: [strict] }, 'signature'],
  'signed with SHA-1': [{ hash: 'sha1' }, 'signature'],
  'by a responder for any purpose': [delegate({ extensions: [ext.extendedKeyUsage('any')] }), 'signature'],
  'by a responder without purposes': [delegate({ extensions: [], omit: ['2.5.29.37'] }), 'signature'],
  'by a responder that may not sign': [delegate({ extensions: [signing, ext.keyUsage('keyAgreement')] }), 'signature'],
  'by a responder with an unknown critical extension': [
    delegate({ extensions: [signing, unknownExtension] }),
    'signature',
  ],
  'by an expired responder': [delegate({ notBefore: daysFromNow(-9), notAfter: daysFromNow(-1) }), 'signature'],
  'by a future responder': [delegate({ notBefore: daysFromNow(1) }), 'signature'],
  "by a responder whom the issuer's key certified under another name": [
    delegate({}, { ...intermediate, subject: root.subject }),
    'signature',
  ],
  "by another CA's responder": [delegate({}, createIntermediate(root, { subject: intermediate.subject })), 'signature'],
  'by a stranger who encloses a real responder': [{ ...delegate(), signer: createRoot() }, 'signature'],
  'with a critical extension': [{ extensions: [unknownExtension] }, 'critical extension'],
  'with a critical extension on the status': [{ statusExtensions: [unknownExtension] }, 'critical extension'],
} as const;

const UNTIMELY = {
  'past nextUpdate': [{ thisUpdate: daysFromNow(-3), nextUpdate: daysFromNow(-1) }, 'stale'],
  'two days old without nextUpdate': [{ thisUpdate: daysFromNow(-2), nextUpdate: null }, 'stale'],
  'eleven days old': [{ thisUpdate: daysFromNow(-11), nextUpdate: daysFromNow(300) }, 'stale'],
  'from tomorrow': [{ thisUpdate: daysFromNow(1) }, 'not valid until'],
} as const;

const refusal = (reason: string) => ({ code: 'ERR_MUST_STAPLE', message: expect.stringContaining(reason) });

test.each(Object.entries(VALID))('believes a response %s', async (_name, options) => {
  expect(await visit(strict, respond(options))).toBe('hello');
  await expect(visit(leaf, respond({ ...options, status: 'revoked' }))).rejects.toMatchObject({ code: 'ERR_REVOKED' });
});

test.each(Object.entries(FORGED))('takes a response %s for none', async (_name, [options, reason]) => {
  await expect(visit(strict, respond(options))).rejects.toMatchObject(refusal(reason));
  expect(await visit(leaf, respond({ ...options, status: 'revoked' }))).toBe('hello');
});

test.each(Object.entries(UNTIMELY))(
  'takes a response %s for none, unless it revokes',
  async (_name, [options, reason]) => {
    await expect(visit(strict, respond(options))).rejects.toMatchObject(refusal(reason));
    expect(await visit(leaf, respond(options))).toBe('hello');
    await expect(visit(leaf, respond({ ...options, status: 'revoked' }))).rejects.toMatchObject({
      code: 'ERR_REVOKED',
    });
  },
);

test.each([
  ['nothing', undefined, 'sent none'],
  ['the status unknown', respond({ status: 'unknown' }), 'does not know'],
  ['tryLater', Buffer.from('30030a0103', 'hex'), 'error 3'],
])('%s will do for an ordinary leaf, and not for a must-staple one', async (_name, staple, reason) => {
  expect(await visit(leaf, staple)).toBe('hello');
  await expect(visit(strict, staple)).rejects.toMatchObject(refusal(reason));
});

const edited = (bytes, from, to) => Buffer.from(bytes.toString('hex').replace(from, to), 'hex');

// These go to the rule directly, since a server with OpenSSL 3.6 will not send them.
test.each([
  [
    'a response for another serial number',
    (more) => respond({ certificate: { serial: 7n }, ...more }),
    'another certificate',
  ],
  [
    "one for another issuer's name",
    (more) => respond({ issuer: { ...intermediate, subject: root.subject }, ...more }),
    'another certificate',
  ],
  [
    'one of an unknown type',
    (more) => edited(respond(more), '2b0601050507300101', '2b0601050507300109'),
    'unknown type',
  ],
  ['one with an unknown hash', (more) => edited(respond(more), '2b0e03021a', '2b0e03021b'), 'another certificate'],
  ['one of a later version', (more) => respond({ version: 1, ...more }), 'unknown version'],
  ['junk', () => Buffer.from('junk'), 'malformed'],
])('takes %s for none', (_name, make, reason) => {
  const check = (certificate, staple) => () => {
    const chain = [certificate, intermediate].map(({ pem }) => parseCertificate(pem));
    enforceStaple(readStaple(staple, chain, {}), chain);
  };
  expect(check(strict, make({}))).toThrow(expect.objectContaining(refusal(reason)));
  expect(check(leaf, make({ status: 'revoked' }))).not.toThrow();
});

test('a revocation outweighs a good status beside it', async () => {
  const staple = respond({ status: 'revoked', others: [{ certificate: leaf, issuer: intermediate }] });
  await expect(visit(leaf, staple)).rejects.toMatchObject({ code: 'ERR_REVOKED' });
});

test('understands a must-staple extension that is critical', async () => {
  const critical = createLeaf(intermediate, {
    serial: leaf.serial,
    extensions: [{ ...ext.mustStaple(), critical: true }],
  });
  expect(await visit(critical, respond())).toBe('hello');
});

test('holds a leaf to the must-staple extension of its CA', async () => {
  const issuer = createIntermediate(root, { extensions: [{ ...ext.mustStaple(), critical: true }] });
  const certificate = createLeaf(issuer);
  const serve = (staple) => serveSite({ ...identity(certificate, issuer), staple });
  expect(await request((await serve(respond({ certificate, issuer }))).url, { roots })).toBe('hello');
  await expect(request((await serve(undefined)).url, { roots })).rejects.toMatchObject(refusal('sent none'));
});

describe('a damaged response', () => {
  const chain = [leaf, intermediate].map(({ pem }) => parseCertificate(pem));
  const samples = [respond({ status: 'revoked' }), respond({ status: 'unknown', ...delegate() })];

  test('never throws, and never turns good', () =>
    fuzz(damaged(samples), (staple) => expect(readStaple(staple, chain, {})?.status).not.toBe('good')));
});
