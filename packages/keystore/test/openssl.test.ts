import { describe, expect, test } from '@jest/globals';
import { createSelfSigned, decodePKCS12, encodePKCS12, toBCryptBlob } from '@x/keystore';
import { createLeaf, createRoot, hasCommand } from '@x/test-pki';
import { decodePrivateKey } from '@x/verify/pem';
import { failure, hex, summary, summaryOf } from './expectations.js';
import { useWorkspace } from './workspace.js';

const { write, read, tool } = useWorkspace();
const root = createRoot();
const leaves = Object.fromEntries(['P-256', 'rsa-2048', 'ed25519'].map((key) => [key, createLeaf(root, { key })]));
const leaf = leaves['P-256'];
const suite = hasCommand('openssl', 'openssl pkcs12') ? describe : describe.skip;

async function exported(flags, password = 'secret', { keyPEM, pem } = leaf) {
  write({ 'all.pem': keyPEM + pem + root.pem });
  await tool('openssl', `pkcs12 -export -in all.pem -out out.p12 -passout env:P ${flags}`, { P: password });
  return read('out.p12');
}

const both = (scheme) => `-legacy -keypbe ${scheme} -certpbe ${scheme}`;

suite('what openssl pkcs12 writes', () => {
  test.each([
    ...['aes-128-cbc', 'aes-192-cbc', 'des-ede3-cbc', 'rc2-40-cbc', 'rc2-64-cbc', 'rc2-cbc', 'NONE'].map(both),
    ...['PBE-SHA1-3DES', 'PBE-SHA1-2DES', 'PBE-SHA1-RC2-40', 'PBE-SHA1-RC2-128'].map(both),
    ...['sha1', 'sha224', 'sha384', 'sha512', 'sha512-224', 'sha512-256'].map((hash) => `-macalg ${hash}`),
    '-noiter -nomaciter',
    '-nomac',
    '-keyex',
  ])('opens with %s', async (flags) => {
    expect(summary(await decodePKCS12(await exported(flags), 'secret'))).toEqual(summaryOf(leaf, root));
  });

  describe.each(['', '-legacy'])('with the flags %j', (flags) => {
    test.each([
      ['P-256', ''],
      ['rsa-2048', 'pässwörd 世界 🔑'],
      ['ed25519', 'long '.repeat(40)],
    ])('a %s key opens with the password %j', async (key, password) => {
      const file = await exported(flags, password, leaves[key]);
      expect(summary(await decodePKCS12(file, password))).toEqual(summaryOf(leaves[key], root));
    });
  });

  test('keeps its names and IDs', async () => {
    const { keys, certificates } = await decodePKCS12(await exported('-name Zoë -caname ca -CSP csp -LMK'), 'secret');
    expect([...keys, ...certificates].map(({ friendlyName }) => friendlyName)).toEqual(['Zoë', 'Zoë', 'ca']);
    expect(hex(keys[0].localKeyId)).toBe(certificates[0].value.fingerprint.replaceAll(':', '').toLowerCase());
    expect(keys[0].attributes.map(({ oid }) => oid).sort()).toEqual(['1.3.6.1.4.1.311.17.1', '1.3.6.1.4.1.311.17.2']);
  });

  test('may have no key, or no certificate', async () => {
    const whole = summaryOf(leaf, root);
    expect(summary(await decodePKCS12(await exported('-nokeys'), 'secret'))).toEqual({ ...whole, keys: [] });
    expect(summary(await decodePKCS12(await exported('-nocerts'), 'secret'))).toEqual({ ...whole, certificates: [] });
  });

  test.each([
    [both('PBE-SHA1-RC4-128'), 'RC4-128'],
    [both('PBE-MD5-DES'), 'MD5-DES'],
    [both('camellia-256-cbc'), 'Camellia-256'],
    [both('des-cbc'), 'DES-CBC'],
    ['-macalg md5', 'MD5'],
    ['-macalg sha3-256', 'SHA3-256'],
  ])('with %s is refused by name', async (flags, name) => {
    await expect(decodePKCS12(await exported(flags), 'secret')).rejects.toEqual(failure('ERR_NOT_IMPLEMENTED', name));
  });
});

suite('what we write', () => {
  describe.each([
    [false, '', 'PBES2, PBKDF2, AES-256-CBC, Iteration 300, PRF hmacWithSHA256', 'sha256'],
    [true, '', 'pbeWithSHA1And3-KeyTripleDES-CBC, Iteration 300', 'sha1'],
    [true, '-legacy', 'pbeWithSHA1And3-KeyTripleDES-CBC, Iteration 300', 'sha1'],
  ])('with legacy: %s, for openssl pkcs12 %s', (legacy, flags, cipher, mac) => {
    test.each([
      ['P-256', ''],
      ['rsa-2048', 'pässwörd 世界 🔑'],
      ['ed25519', 'secret'],
    ])('holds a %s key under the password %j', async (key, password) => {
      const { keyPEM, pem } = leaves[key];
      const contents = { keys: [{ value: keyPEM, friendlyName: 'mine' }], certificates: [pem, root.pem] };
      write({ 'ours.p12': await encodePKCS12(contents, password, { legacy, iterations: 300, saltLength: 33 }) });
      const script = `openssl pkcs12 -in ours.p12 -info -nodes -passin env:P -out all.pem ${flags} 2>&1; cat all.pem`;
      const printed = await tool('sh', ['-ec', script], { P: password });
      const protection = [`MAC: ${mac}, Iteration 300`, 'salt length: 33', `data: ${cipher}`, `Keybag: ${cipher}`];
      for (const part of [keyPEM, pem, root.pem, 'friendlyName: mine', ...protection]) expect(printed).toContain(part);
    });
  });

  test('as a self-signed certificate passes openssl verify', async () => {
    write({ 'cert.pem': (await createSelfSigned()).cert });
    const flags = '-x509_strict -check_ss_sig -purpose sslserver -verify_hostname localhost';
    expect(await tool('openssl', `verify ${flags} -trusted cert.pem cert.pem`)).toBe('cert.pem: OK\n');
  });

  test('as a BCrypt blob is never a key of three primes with one missing', async () => {
    const key = decodePrivateKey(await tool('openssl', 'genrsa -primes 3 2048'));
    expect(() => toBCryptBlob(key)).toThrow(failure('ERR_NOT_IMPLEMENTED', 'two primes'));
  });
});
