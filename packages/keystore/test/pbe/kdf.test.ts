import { execFileSync } from 'node:child_process';
import { describe, expect, test } from '@jest/globals';
import { hasCommand } from '@x/test-pki';
import { findHash, SHA1, SHA256 } from '../../src/pbe/algorithms.js';
import { pkcs12KDF } from '../../src/pbe/kdf.js';
import { encodePassword } from '../../src/pbe/password.js';

(hasCommand('openssl', 'the KDF of PKCS#12') ? describe : describe.skip)('the KDF of PKCS#12', () => {
  test.each([
    [SHA1, 'a password that is longer than one block of the hash', 70],
    [SHA256, 'é', 64],
    [findHash('oid', '2.16.840.1.101.3.4.2.3'), '', 1],
  ])('gives what OpenSSL gives over many blocks, case %#', async (hash, text, saltLength) => {
    const [password, salt] = [encodePassword(text), Buffer.alloc(saltLength, 0xff)];
    const options = [`digest:${hash.name}`, `hexpass:${password.pkcs12.toString('hex')}`, 'iter:3', 'id:1'];
    const args = [...options, `hexsalt:${salt.toString('hex')}`].flatMap((option) => ['-kdfopt', option]);
    const expected = execFileSync('openssl', ['kdf', '-binary', '-keylen', '500', ...args, 'PKCS12KDF']);
    expect(await pkcs12KDF(password, { hash, salt, iterations: 3 }, 'key', 500)).toEqual(expected);
  });
});

test('a long derivation lets the event loop turn', async () => {
  let turned = false;
  setImmediate(() => {
    turned = true;
  });
  await pkcs12KDF(encodePassword('p'), { hash: SHA1, salt: Buffer.alloc(8), iterations: 10_000 }, 'mac', 20);
  expect(turned).toBe(true);
});
