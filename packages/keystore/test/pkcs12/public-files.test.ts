import { readFileSync } from 'node:fs';
import { describe, expect, test } from '@jest/globals';
import { decodePKCS12 } from '@x/keystore';
import { hasShared, sharedPath } from '@x/test-pki';
import { failure, summary } from '../expectations.js';

const available = hasShared('pkcs12', 'files from Windows, NSS and OpenSSL');
const read = (name) => readFileSync(sharedPath('pkcs12', name));
const cases = available ? Object.entries(JSON.parse(read('expected.json').toString())) : [['each file', {}]];

(available ? describe : describe.skip)('files from Windows, NSS and OpenSSL', () => {
  test.each(cases)('%s gives what is expected', async (name, { password, error, certificates, publicKey }) => {
    const decoding = decodePKCS12(read(name), password);
    if (error) await expect(decoding).rejects.toEqual(failure('ERR_INCORRECT_PASSWORD', error));
    else expect(summary(await decoding)).toEqual({ keys: [publicKey], certificates });
  });

  test.each(cases)('%s refuses another password', async (name, { password }) => {
    await expect(decodePKCS12(read(name), `${password}x`)).rejects.toEqual(failure('ERR_INCORRECT_PASSWORD'));
  });

  test("keeps the name of Windows's key provider", async () => {
    const { keys } = await decodePKCS12(read('windows.p12'), 'foo');
    expect(keys[0].attributes.map(({ oid }) => oid)).toContain('1.3.6.1.4.1.311.17.1');
  });
});
