import { createLeaf, createRoot, der } from '@x/test-pki';
import { createPKCS7 } from '@x/test-pki/pkcs7';
import { parseCertificate, parseCertificates } from '@x/verify';
import { decodeChain } from '@x/verify/pem';
import { errorOf } from '../outcome.js';

const root = createRoot();
const withValue = (oid, value) => createRoot({ extensions: [{ oid, value }] }).der;
const listOf = (count, item) => der.sequence(Buffer.alloc(count * item.length, item));
const namesInAll = (count) => withValue('2.5.29.17', listOf(count, Buffer.of(0x82, 0)));

test.each([
  [
    'a certificate of over 1 MB',
    () => parseCertificate(withValue('1.2.3', Buffer.alloc(2 ** 20))),
    'the limit for one',
  ],
  ['too many names', () => parseCertificate(namesInAll(140_000)), '131072 names'],
  [
    'too many items in a hint',
    () => parseCertificate(withValue('2.5.29.31', listOf(140_000, der.sequence()))),
    '131072 names',
  ],
  [
    'too many names over a bundle',
    () => parseCertificates(Buffer.concat(Array(11).fill(namesInAll(100_000)))),
    '1048576 names',
  ],
  ['too many blocks', () => decodeChain(der.toPEM('A', der.NULL).repeat(17_000)), '16384 blocks'],
  [
    'too long a list in PKCS#7',
    () => parseCertificates(createPKCS7(Array(10_001).fill({ der: der.sequence() }))),
    '10,000 items',
  ],
  [
    'PKCS#7 that nests too deeply',
    () => parseCertificates(createPKCS7([{ der: Buffer.alloc(9000, '3080', 'hex') }], 'ber')),
    '32 levels',
  ],
])('refuses %s', (_, read, limit) => {
  expect(errorOf(read)).toMatchObject({ code: 'ERR_PEM_TOO_LARGE', message: expect.stringContaining(limit) });
});

test('a leaf with 10,000 names is within the limits', () => {
  const names = Array.from({ length: 10_000 }, (_, index) => `customer-${index}.hosting.example.com`);
  expect(parseCertificate(createLeaf(root, { names }).pem).subjectAltNames).toHaveLength(10_000);
});
