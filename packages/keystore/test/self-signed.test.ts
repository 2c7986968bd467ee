import { createPrivateKey, createPublicKey } from 'node:crypto';
import { afterEach, expect, test } from '@jest/globals';
import { createSelfSigned } from '@x/keystore';
import { generateKey } from '@x/test-pki';
import { closeServers } from '@x/test-pki/servers';
import { parseCertificate, TrustStore, verify } from '@x/verify';
import { failure, sha256 } from './expectations.js';
import { handshake } from './handshake.js';

afterEach(closeServers);

const parsed = async (options?) => parseCertificate((await createSelfSigned(options)).cert);
const namesOf = ({ subjectAltNames }) => subjectAltNames.map(({ value }) => value);

test.each([
  ['rsa-2048', 'RSA-2048'],
  ['rsa-3072', 'RSA-3072'],
  ['P-256', 'P-256'],
  ['P-384', 'P-384'],
  ['P-521', 'P-521'],
  ['ed25519', 'Ed25519'],
])('a %s certificate is accepted by verify, and by Node at both ends', async (key, algorithm) => {
  const made = await createSelfSigned({ key });
  const { chain } = verify(made.cert, { host: 'localhost', roots: new TrustStore([made.cert]) });
  expect(chain[0]).toMatchObject({ keyAlgorithm: algorithm, isCA: false, warnings: [] });
  expect(made.certificate.verify(made.publicKey)).toBe(true);
  const mutual = { ...made, ca: made.cert, requestCert: true };
  expect(await handshake(mutual, mutual)).toBe(sha256(made.certificate.raw));
});

test('it is good only for its own names', async () => {
  const made = await createSelfSigned({ names: ['shop.example'] });
  const refusal = handshake(made, { ca: made.cert, servername: 'bank.example' });
  await expect(refusal).rejects.toMatchObject({ code: 'ERR_TLS_CERT_ALTNAME_INVALID' });
});

test('keys export as PEM and DER, in PKCS#1, PKCS#8 and SPKI', async () => {
  const given = generateKey('rsa-2048');
  const { privateKey, publicKey } = await createSelfSigned({ key: given });
  for (const format of ['pem', 'der']) {
    for (const type of ['pkcs1', 'pkcs8']) {
      expect(createPrivateKey({ key: privateKey.export({ type, format }), type, format }).equals(given)).toBe(true);
    }
    const spki = { type: 'spki', format };
    expect(publicKey.export(spki)).toEqual(createPublicKey(given).export(spki));
  }
});

test.each([
  [undefined, 'CN=localhost', ['localhost', '127.0.0.1', '::1']],
  [{ subject: 'shop.example' }, 'CN=shop.example', ['shop.example']],
  [{ subject: 'Build Robot' }, 'CN=Build Robot', []],
  [{ subject: 'C=DE, cn=Zoë, O=A\\, B' }, 'CN=Zoë,O=A\\, B,C=DE', ['xn--zo-ija']],
  [{ subject: '/O=A, B/CN=x y' }, 'CN=x y,O=A\\, B', []],
  [{ subject: { CN: '#1 "a",O=b' } }, 'CN=\\#1 \\"a\\"\\,O=b', []],
  [
    { names: ['Bücher.Example.', '*.a.example', '*.A.example'] },
    'CN=xn--bcher-kva.example',
    ['xn--bcher-kva.example', '*.a.example'],
  ],
  [{ names: [`${'a'.repeat(63)}.example`] }, 'CN=Self-signed certificate', [`${'a'.repeat(63)}.example`]],
])('%j gives the subject %s', async (options, subject, names) => {
  const certificate = await parsed(options);
  expect([certificate.subject, certificate.issuer]).toEqual([subject, subject]);
  expect(namesOf(certificate).map((name) => name.replace('0:0:0:0:0:0:0:', '::'))).toEqual(names);
});

test.each(['10.0.0.1', '2001:DB8::1', '::ffff:10.0.0.1', '::', 'fe80::', '1:0:0:2:0:0:0:3'])(
  'names the address %s',
  async (address) => {
    expect((await createSelfSigned({ names: [address] })).certificate.checkIP(address)).toBe(address);
  },
);

test('is valid for the time that is asked, on either side of 2050', async () => {
  const [notBefore, notAfter] = [new Date('2049-12-31T23:59:59Z'), new Date('2050-01-01T00:00:00Z')];
  expect(await parsed({ notBefore, notAfter: new Date(+notAfter + 500) })).toMatchObject({
    notBefore,
    notAfter,
    warnings: [],
  });
  const lifetime = ({ notBefore: start, notAfter: end }) => (end - start) / 86_400_000;
  expect([lifetime(await parsed()), lifetime(await parsed({ days: 2 }))]).toEqual([365, 2]);
});

test.each([
  [{ key: 'rsa-1024' }, 'rsa-2048 to'],
  [{ key: 'rsa-1000000' }, 'rsa-2048 to'],
  [{ key: generateKey('P-192') }, 'prime192v1'],
  [{ key: createPublicKey(generateKey('P-256')) }, 'public key'],
  [{ key: generateKey('P-256').export({ type: 'pkcs8', format: 'pem' }) }, 'got a longer string'],
  [{ names: 'localhost' }, 'an array'],
  ...[
    '',
    'a b',
    'https://a.example',
    'a.example/b',
    'a.example:443',
    'a\0.example',
    '*',
    '*.com',
    'a*.example',
    '1.2.3',
    'fe80::1%eth0',
  ].map((name) => [{ names: [name] }, 'each name']),
  [{ subject: '' }, 'printable'],
  [{ subject: 'a'.repeat(65) }, '1 to 64'],
  [{ subject: 'a\nb' }, 'printable'],
  [{ subject: 'O=A, B' }, 'TYPE=value'],
  [{ subject: 'CN=a,CN=b' }, 'repeats'],
  [{ subject: { C: 'Germany' } }, 'two capital'],
  [{ subject: { commonName: 'a' } }, 'among C, ST'],
  [{ days: 0 }, 'days'],
  [{ days: 1, notAfter: new Date() }, 'both'],
  [{ notAfter: new Date(0) }, 'after notBefore'],
  [{ notAfter: new Date(Number.NaN) }, '9999'],
  [{ notBefore: '2030-01-01' }, 'a Date'],
])('refuses %j', async (options, message) => {
  await expect(createSelfSigned(options)).rejects.toEqual(failure('ERR_INVALID_ARGUMENT', message));
});
