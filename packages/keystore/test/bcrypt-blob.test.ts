import { createPublicKey, createSecretKey, sign, verify } from 'node:crypto';
import { expect, test } from '@jest/globals';
import { fromBCryptBlob, toBCryptBlob } from '@x/keystore';
import { generateKey } from '@x/test-pki';
import { failure, hex } from './expectations.js';

const privateKey = generateKey('rsa-2048');
const publicKey = createPublicKey(privateKey);
const jwk = privateKey.export({ format: 'jwk' });
const [e, n, p, q] = [jwk.e, jwk.n, jwk.p, jwk.q].map((each) => Buffer.from(each, 'base64url'));

function blob(magic, words, ...numbers) {
  const header = Buffer.alloc(20);
  for (const [index, word] of words.entries()) header.writeUInt32LE(word, 4 * index);
  return Buffer.concat([Buffer.from(magic), header, ...numbers]);
}

test('writes the header in little-endian words, and the numbers big-endian', () => {
  expect(hex(toBCryptBlob(publicKey))).toBe(`525341310008000003000000000100000000000000000000010001${hex(n)}`);
  expect(hex(toBCryptBlob(privateKey))).toBe(hex(blob('RSA2', [2048, 3, 256, 128, 128], e, n, p, q)));
});

test('works out the rest of a private key from its primes', () => {
  const key = fromBCryptBlob(toBCryptBlob(privateKey));
  expect(key.export({ format: 'jwk' })).toEqual({ ...jwk, d: expect.any(String) });
  expect(verify('sha256', n, publicKey, sign('sha256', n, key))).toBe(true);
});

test('reads the textbook key, whose private exponent is known', () => {
  const key = fromBCryptBlob(blob('RSA2', [12, 1, 2, 1, 1], Buffer.of(17, 0x0c, 0xa1, 61, 53)));
  expect(Buffer.from(key.export({ format: 'jwk' }).d, 'base64url').readUInt16BE()).toBe(413);
});

test.each([
  ['as we write it', toBCryptBlob(publicKey)],
  ['with a padded exponent', blob('RSA1', [2048, 4, 256, 0, 0], Buffer.of(0), e, n)],
  ['with the lengths of primes that it lacks', blob('RSA1', [2048, 3, 256, 128, 128], e, n)],
])('reads a public blob %s', (_, bytes) => {
  expect(fromBCryptBlob(bytes).equals(publicKey)).toBe(true);
});

test.each([
  ['a short header', Buffer.from('RSA1'), 'ERR_DECRYPTION', 'header'],
  ['another magic', blob('XXXX', []), 'ERR_DECRYPTION', 'neither'],
  ['a byte too many', blob('RSA1', [2048, 3, 256], e, n, e), 'ERR_DECRYPTION', '283 bytes, but it has 286'],
  ['a huge length', blob('RSA1', [2048, 3, 0xffffffff], e, n), 'ERR_DECRYPTION', 'header gives'],
  ['the wrong bits', blob('RSA1', [1024, 3, 256], e, n), 'ERR_DECRYPTION', '1024 bits'],
  ['an exponent of one', blob('RSA1', [2048, 1, 256], Buffer.of(1), n), 'ERR_DECRYPTION', 'do not make'],
  ['other primes', blob('RSA2', [2048, 3, 256, 128, 128], e, n, p, p), 'ERR_DECRYPTION', 'multiply'],
  [
    'an exponent with no inverse',
    blob('RSA2', [12, 1, 2, 1, 1], Buffer.of(3, 0x0c, 0xa1, 61, 53)),
    'ERR_DECRYPTION',
    'do not make',
  ],
  [
    'a modulus past the limit',
    blob('RSA1', [16392, 3, 2049], e, Buffer.alloc(2049, 0xff)),
    'ERR_LIMIT_EXCEEDED',
    '16384',
  ],
  ['the full private form', blob('RSA3', []), 'ERR_NOT_IMPLEMENTED', 'RSA3'],
  ['text', 'RSA1', 'ERR_INVALID_ARGUMENT', 'Uint8Array'],
])('refuses a blob with %s', (_, bytes, code, message) => {
  expect(() => fromBCryptBlob(bytes)).toThrow(failure(code, message));
});

test('writes only RSA keys', () => {
  expect(() => toBCryptBlob(generateKey('P-256'))).toThrow(failure('ERR_NOT_IMPLEMENTED', 'type ec'));
  expect(() => toBCryptBlob(createSecretKey(n))).toThrow(failure('ERR_NOT_IMPLEMENTED', 'type secret'));
  expect(() => toBCryptBlob('pem')).toThrow(failure('ERR_INVALID_ARGUMENT'));
});
