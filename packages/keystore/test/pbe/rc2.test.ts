import { expect, test } from '@jest/globals';
import { decryptRC2 } from '../../src/pbe/rc2.js';

const bytes = (hex) => Buffer.from(hex, 'hex');

test.each([
  ['0000000000000000', 63, '0000000000000000', 'ebb773f993278eff'],
  ['ffffffffffffffff', 64, 'ffffffffffffffff', '278b27e42e2f0d49'],
  ['3000000000000000', 64, '1000000000000001', '30649edf9be7d2c2'],
  ['88', 64, '0000000000000000', '61a8a244adacccf0'],
  ['88bca90e90875a7f0f79c384627bafb2', 64, '0000000000000000', '1a807d272bbe5db1'],
  ['88bca90e90875a7f0f79c384627bafb2', 128, '0000000000000000', '2269552ab0f85ca6'],
])('decrypts the vector of RFC 2268 §5 with the key %s at %i bits', (key, bits, plaintext, ciphertext) => {
  expect(decryptRC2(bytes(key), bits, Buffer.alloc(8), bytes(ciphertext)).toString('hex')).toBe(plaintext);
});
