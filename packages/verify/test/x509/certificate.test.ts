import { generateKeyPairSync, sign, X509Certificate } from 'node:crypto';
import { readdirSync, readFileSync } from 'node:fs';
import { rootCertificates } from 'node:tls';
import { inspect } from 'node:util';
import { parse } from '@x/nss';
import { createLeaf, createRoot, der, ext, hasShared, sharedPath, signBytes, signed } from '@x/test-pki';
import { parseCertificate, parseCertificates, TrustStore } from '@x/verify';
import { DerReader } from '@x/verify/der';
import { errorOf, hex, outcome, verdict, verifyChain } from '../outcome.js';

const root = createRoot({ subject: { C: 'FR', O: 'Société, "Anonyme"', CN: 'Racine' } });

/** A leaf whose list of fields has been changed before signing. */
function edited(change) {
  const fields = DerReader.of(createLeaf(root).der)
    .read()
    .all()
    .map((field) => field.encoded());
  return { der: signed(der.sequenceOf(change(fields)), root.privateKey) };
}
const withExtension = (oid, value, critical) =>
  createLeaf(root, { extensions: [{ oid, value: hex(value), critical }] });
const named = (tag, bytes) => createLeaf(root, { subject: { CN: der.element(tag, Buffer.from(bytes)) } });

test('shows every field', () => {
  const issued = createLeaf(root, {
    subject: 'shop',
    serial: 0x80n,
    notBefore: new Date('2026-01-02T03:04:05Z'),
    notAfter: new Date('2051-01-01T00:00:00Z'),
    names: [
      'shop.example',
      '10.0.0.1',
      '2001:db8::1',
      { email: 'a@b.example' },
      { uri: 'spiffe://a/b' },
      { directory: 'D' },
    ],
    extensions: [
      ext.authorityInfoAccess({ caIssuers: ['http://ca.example/ca'], ocsp: ['http://ca.example/ocsp'] }),
      { oid: '1.2.3.4', critical: true, value: der.NULL },
    ],
  });
  const certificate = parseCertificate(issued.pem);
  expect(certificate).toMatchObject({
    der: issued.der,
    pem: issued.pem,
    sha256: issued.sha256,
    version: 3,
    serialNumber: '0080',
    label: 'shop',
    subject: 'CN=shop',
    issuer: 'CN=Racine,O=Société\\, \\"Anonyme\\",C=FR',
    subjectDER: issued.subject,
    issuerDER: root.subject,
    notBefore: new Date('2026-01-02T03:04:05Z'),
    notAfter: new Date('2051-01-01T00:00:00Z'),
    isCA: false,
    isSelfIssued: false,
    keyUsage: ['digitalSignature'],
    extendedKeyUsage: ['1.3.6.1.5.5.7.3.1', '1.3.6.1.5.5.7.3.2'],
    caIssuers: ['http://ca.example/ca'],
    ocspResponders: ['http://ca.example/ocsp'],
    subjectKeyId: issued.keyId.toString('hex'),
    authorityKeyId: root.keyId.toString('hex'),
    keyAlgorithm: 'P-256',
    signatureAlgorithm: 'ECDSA-SHA256',
    warnings: [],
  });
  expect(certificate.subjectAltNames.map(({ type, value }) => `${type} ${value}`)).toEqual([
    'dns shop.example',
    'ip 10.0.0.1',
    'ip 2001:db8::1',
    'email a@b.example',
    'uri spiffe://a/b',
    'directory CN=D',
  ]);
  expect(certificate.extensions[0]).toEqual({
    oid: '2.5.29.19',
    name: 'basicConstraints',
    critical: true,
    value: hex('3000'),
  });
  expect(certificate.extension('1.2.3.4')).toEqual({
    oid: '1.2.3.4',
    name: undefined,
    critical: true,
    value: der.NULL,
  });
  expect(inspect(certificate)).toContain('CN=shop');
});

test("takes Node's certificates and its own", () => {
  expect(parseCertificate(new X509Certificate(root.der)).sha256).toBe(root.sha256);
  expect(parseCertificate(parseCertificate(root.der)).sha256).toBe(root.sha256);
  expect(outcome(() => parseCertificate(null))).toBe('ERR_INVALID_ARGUMENT');
});

test.each([
  [0x14, [0xe9], 'é'],
  [0x1e, [0x03, 0xa9], 'Ω'],
  [0x1c, [0, 1, 0xf6, 0], '😀'],
  [0x0c, 'a\u001b[2J\n\u202e', 'a\\1B[2J\\0A\\E2\\80\\AE'],
  [0x03, [0, 1], '#03020001'],
])('prints a name of type %d safely', (tag, bytes, text) => {
  expect(parseCertificate(named(tag, bytes).der).subject).toBe(`CN=${text}`);
});

describe('an illegal but harmless encoding parses with a warning, and only strict refuses it', () => {
  const generalized = der.element(0x18, Buffer.from('20200101000000Z'));
  test.each([
    [named(0x13, 'a_b'), 'PrintableString'],
    [named(0x13, 'a@b'), 'PrintableString'],
    [named(0x13, '*.b'), 'PrintableString'],
    [named(0x16, 'é'), 'not ASCII'],
    [createLeaf(root, { serial: 0n }), 'zero'],
    [createLeaf(root, { serial: -5n }), 'negative'],
    [createLeaf(root, { serial: 2n ** 160n }), 'longer than 20'],
    [edited((fields) => fields.with(1, hex('02 02 00 01'))), 'padded'],
    [edited((fields) => fields.with(4, der.sequence(generalized, der.time(new Date('2060'))))), 'GeneralizedTime'],
    [edited((fields) => fields.toSpliced(7, 0, hex('81 02 00 01'))), 'unique identifier'],
    [edited((fields) => fields.with(7, hex('a3 02 30 00'))), 'present but empty'],
    [edited((fields) => fields.with(0, hex('a0 03 02 01 00')).slice(0, 7)), 'version 1'],
    [withExtension('2.5.29.19', '30 03 01 01 00'), 'boolean'],
    [withExtension('2.5.29.15', '03 03 07 80 00'), 'trailing bits'],
    [withExtension('2.5.29.32', '30 0a 30 03 06 01 2a 30 03 06 01 2a'), 'listed twice'],
    [withExtension('2.5.29.18', '30 00'), 'issuerAltName is empty'],
    [withExtension('2.5.29.30', '30 0a a0 08 30 06 82 01 61 80 01 00'), 'a minimum or a maximum'],
    [withExtension('1.3.6.1.5.5.7.1.1', '05 00'), 'authorityInfoAccess cannot be read'],
  ])('%#', (leaf, warning) => {
    expect(parseCertificate(leaf.der).warnings).toEqual([expect.stringContaining(warning)]);
    expect(verdict([leaf, root])).toBe('ok');
    expect(errorOf(() => verifyChain([leaf, root], { strict: true })).message).toContain(warning);
  });
});

test.each([
  [edited((fields) => fields.with(0, hex('a0 03 02 01 03'))), 'unknown version'],
  [edited((fields) => fields.with(0, hex('a0 03 02 01 01'))), 'extensions in a version 2'],
  [
    edited((fields) => fields.with(2, der.sequence(der.oid('1.2.840.10045.4.3.3')))),
    'two different signature algorithms',
  ],
  [edited((fields) => fields.with(5, hex('30 02 31 00'))), 'empty part of a name'],
  [edited((fields) => [...fields, der.NULL]), 'unexpected data'],
  [named(0x0c, [0xff]), 'not valid utf-8'],
  [named(0x1c, [0, 0x11, 0, 0]), 'not valid UCS-4'],
  [
    createLeaf(root, { extensions: [ext.basicConstraints(false), ext.basicConstraints(true)] }),
    'a second basicConstraints',
  ],
  [withExtension('2.5.29.19', '30 02 05 00'), 'basicConstraints cannot be read'],
  [withExtension('2.5.29.19', '30 06 01 01 ff 02 01 ff'), 'negative'],
  [withExtension('2.5.29.17', '30 03 89 01 61'), 'no known form'],
  [withExtension('2.5.29.17', '30 03 82 01 61 00'), 'unexpected data'],
  [withExtension('2.5.29.30', '30 00'), 'no subtrees'],
  [withExtension('2.5.29.30', '30 02 a0 00'), 'empty list of subtrees'],
  [withExtension('2.5.29.30', '30 0a a0 08 30 06 82 01 61 82 01 01'), 'unexpected data'],
  [withExtension('2.5.29.30', '30 0e a1 05 30 03 82 01 61 a0 05 30 03 82 01 62'), 'unexpected data'],
  [withExtension('2.5.29.36', '30 06 81 01 00 80 01 00'), 'unexpected data'],
  [withExtension('1.3.6.1.5.5.7.1.1', '05 00', true), 'authorityInfoAccess cannot be read'],
])('what could be read in two ways does not parse: %#', (leaf, problem) => {
  expect(errorOf(() => parseCertificate(leaf.der))).toMatchObject({
    code: 'ERR_MALFORMED_DER',
    message: expect.stringContaining(problem),
  });
});

describe('verifySignature', () => {
  const data = Buffer.from('any data');
  test.each([
    ['P-384', { hash: 'sha384' }],
    ['ed25519', {}],
    ['rsa-1024', { hash: 'sha1' }],
    ['rsa-2048', { pss: true }],
    ['dsa-1024', { hash: 'sha256' }],
  ])('%s %j', (key, signing) => {
    const { der: bytes, privateKey } = createRoot({ key });
    const check = (signedData) =>
      parseCertificate(bytes).verifySignature(signedData, signBytes(data, privateKey, signing), {
        hash: signing.hash,
        padding: signing.pss && 'pss',
      });
    expect([check(data), check(Buffer.from('other data'))]).toEqual([true, false]);
  });

  test('a key that is for PSS alone, with its own salt length', () => {
    const { privateKey } = generateKeyPairSync('rsa-pss', { modulusLength: 1024, hashAlgorithm: 'sha256' });
    const certificate = parseCertificate(createLeaf(root, { key: privateKey }).der);
    const signature = sign('sha256', data, privateKey);
    expect([data, signature].map((bytes) => certificate.verifySignature(bytes, signature))).toEqual([true, false]);
  });

  test('a signature that is noise is false', () =>
    expect(parseCertificate(root.der).verifySignature(data, data)).toBe(false));

  test.each([
    ['text', data, {}],
    [data, 'text', {}],
    [data, data, { hash: 'md5' }],
    [data, data, { padding: 'oaep' }],
  ])('a wrong argument is an error: %#', (...args) => {
    expect(outcome(() => parseCertificate(root.der).verifySignature(...args))).toBe('ERR_INVALID_ARGUMENT');
  });

  test('so is a key of an unknown kind', () => {
    const spki = der.sequence(der.sequence(der.oid('1.2.3')), der.bitString(data));
    const certificate = parseCertificate(edited((fields) => fields.with(6, spki)).der);
    expect(outcome(() => certificate.verifySignature(data, data))).toBe('ERR_UNSUPPORTED_ALGORITHM');
    expect(outcome(() => certificate.publicKey)).toBe('ERR_UNSUPPORTED_ALGORITHM');
  });
});

test("agrees with OpenSSL on every one of Node's roots", () => {
  const ours = parseCertificates(rootCertificates.join('\n'));
  expect(ours).toHaveLength(rootCertificates.length);
  for (const certificate of ours) {
    const theirs = new X509Certificate(certificate.der);
    expect([certificate.notBefore, certificate.notAfter]).toEqual([
      new Date(theirs.validFrom),
      new Date(theirs.validTo),
    ]);
    expect(BigInt(`0x${certificate.serialNumber}`)).toBe(BigInt(`0x${theirs.serialNumber}`));
    expect(certificate.publicKey.equals(theirs.publicKey)).toBe(true);
  }
});

(hasShared('certdata', 'every root that Mozilla has shipped') ? test : test.skip)(
  'every root that Mozilla has shipped loads',
  () => {
    for (const version of readdirSync(sharedPath('certdata'))) {
      const roots = parse(readFileSync(sharedPath('certdata', version, 'certdata.txt')));
      expect(new TrustStore(roots).size).toBe(roots.length);
    }
  },
);

test('the parameters of rsaEncryption must be NULL', () => {
  const { der: sound } = createRoot({ key: 'rsa-1024' });
  const odd = Buffer.from(sound.toString('hex').replace('2a864886f70d0101010500', '2a864886f70d0101010400'), 'hex');
  expect(parseCertificate(sound).warnings).toEqual([]);
  expect(parseCertificate(odd).warnings).toEqual(['the parameters of rsaEncryption are not NULL']);
});
