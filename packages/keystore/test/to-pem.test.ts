import { X509Certificate } from 'node:crypto';
import { afterEach, expect, test } from '@jest/globals';
import { decodePKCS12, encodePKCS12, toPEM } from '@x/keystore';
import { createIntermediate, createLeaf, createRoot, daysFromNow } from '@x/test-pki';
import { closeServers } from '@x/test-pki/servers';
import { failure, QUICK } from './expectations.js';
import { handshake } from './handshake.js';

afterEach(closeServers);

const root = createRoot();
const upper = createIntermediate(root);
const lower = createIntermediate(upper);
const leaf = createLeaf(lower);
const stranger = createLeaf(createRoot());

const pems = (...chain) => chain.map(({ pem }) => pem).join('');
const holding = (keys, certificates) => ({
  keys: keys.map(({ privateKey, ...labels }) => ({ ...labels, value: privateKey })),
  certificates: certificates.map(({ der, ...labels }) => ({ ...labels, value: new X509Certificate(der) })),
});

test.each(['P-256', 'rsa-2048', 'ed25519'])('a server with a %s key from a jumbled file is trusted', async (key) => {
  const server = createLeaf(lower, { key });
  const certificates = [upper.pem, stranger.pem, server.pem, lower.pem, upper.pem];
  const file = await encodePKCS12({ keys: [server.privateKey], certificates }, 'p', QUICK);
  const identity = toPEM(await decodePKCS12(file, 'p'));
  expect(identity).toEqual({ key: server.keyPEM, cert: pems(server, lower, upper) });
  expect(await handshake(identity, { ca: root.pem })).toBe(server.sha256);
});

test('an issuer is known by its signature, not by its name and key ID', () => {
  const impostor = createIntermediate(upper, { subject: lower.subject, omit: ['2.5.29.14'] });
  expect(toPEM(holding([leaf], [impostor, leaf, lower])).cert).toBe(pems(leaf, lower));
});

test('a cross-signed root is preferred to its twin, unless it has expired', () => {
  const twin = { subject: root.subject, key: root.privateKey };
  const crossed = createIntermediate(createRoot(), twin);
  const expired = createIntermediate(createRoot(), { ...twin, notBefore: daysFromNow(-9), notAfter: daysFromNow(-1) });
  expect(toPEM(holding([upper], [root, crossed, upper])).cert).toBe(pems(upper, crossed));
  expect(toPEM(holding([upper], [expired, root, upper])).cert).toBe(pems(upper, root));
});

test('two CAs that certify each other end the chain', () => {
  const back = createIntermediate(lower, { subject: upper.subject, key: upper.privateKey });
  expect(toPEM(holding([leaf], [back, lower, leaf])).cert).toBe(pems(leaf, lower, back));
});

test('a crowd of false issuers is refused', () => {
  const impostor = createIntermediate(upper, { subject: lower.subject, omit: ['2.5.29.14'] });
  const contents = holding([leaf], [leaf, impostor]);
  contents.certificates.push(...Array(300).fill(contents.certificates[1]));
  expect(() => toPEM(contents)).toThrow(failure('ERR_LIMIT_EXCEEDED'));
});

test('of two certificates for a key, it takes the one with the key’s ID, or else the last to expire', () => {
  const renewed = createLeaf(lower, { key: leaf.privateKey, notAfter: daysFromNow(200) });
  const paired = { ...leaf, localKeyId: Buffer.of(1) };
  expect(toPEM(holding([leaf], [leaf, renewed])).cert).toBe(renewed.pem);
  expect(toPEM(holding([paired], [renewed, paired])).cert).toBe(leaf.pem);
});

test('one of several keys must be chosen', () => {
  const contents = holding([leaf, stranger], [leaf, { ...stranger, friendlyName: 'Other\u001b' }]);
  expect(() => toPEM(contents)).toThrow(failure('ERR_AMBIGUOUS_KEY', /0, 1 \("Other\\u001b"\)/));
  expect(toPEM(contents, { key: 0 }).cert).toBe(leaf.pem);
  expect(toPEM(contents, { key: 'other\u001b' }).cert).toBe(stranger.pem);
  expect(() => toPEM(contents, { key: 2 })).toThrow(failure('ERR_NO_KEY'));
});

test('a crowd of keys is not tried with a crowd of certificates, but one of them can be chosen', () => {
  const { keys, certificates } = holding([leaf], [leaf]);
  const crowd = { keys: Array(1001).fill(keys[0]), certificates: Array(1000).fill(certificates[0]) };
  expect(() => toPEM(crowd)).toThrow(failure('ERR_LIMIT_EXCEEDED', '250,000 comparisons'));
  expect(toPEM(crowd, { key: 7 }).cert).toBe(leaf.pem);
});

test('says what is missing', () => {
  expect(() => toPEM(holding([], [leaf]))).toThrow(failure('ERR_NO_KEY'));
  expect(() => toPEM(holding([leaf], [stranger]))).toThrow(failure('ERR_NO_CERTIFICATE'));
  expect(() => toPEM(Promise.resolve())).toThrow(failure('ERR_INVALID_ARGUMENT', 'awaited'));
});
