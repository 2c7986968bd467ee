import { createHash } from 'node:crypto';
import { parse, parseDistrusted } from '@x/nss';
import { createRoot, der } from '@x/test-pki';
import { CERTDATA_HEADER, certificateObject, trustObject, writeCertdata } from '@x/test-pki/certdata';

const web = { root: createRoot({ subject: 'Web' }), label: 'Web' };
const mail = { root: createRoot(), label: 'Mail', serverAuth: 'neutral', emailProtection: 'trusted' };
const both = { root: createRoot({ version: 1 }), label: 'Both', emailProtection: 'trusted' };
const bad = { root: createRoot(), label: 'Bad', serverAuth: 'distrusted' };
const labels = (roots) => roots.map((root) => root.label);

describe('parse', () => {
  test('gives a root its label, hash, PEM and DER', () => {
    const { sha256, pem } = web.root;
    const expected = { label: 'Web', sha256, pem, der: new Uint8Array(web.root.der), constraints: [] };
    expect(parse(writeCertdata([web]))).toEqual([expected]);
  });

  test('makes x509 once, from bytes that a caller cannot change', () => {
    const [root] = parse(writeCertdata([web]));
    root.der.fill(0);
    expect(root.x509.subject).toBe('CN=Web');
    expect(root.x509).toBe(root.x509);
    expect(Object.keys(root)).not.toContain('x509');
  });

  test('returns only the roots that are trusted for the purpose, in the order of the file', () => {
    const certdata = writeCertdata([web, bad, mail, both]);
    expect(labels(parse(certdata))).toEqual(['Web', 'Both']);
    expect(labels(parse(certdata, { purpose: 'emailProtection' }))).toEqual(['Mail', 'Both']);
  });

  test.each(['CKT_NSS_TRUSTED', 'CKT_NSS_VALID_DELEGATOR', 'CKT_NSS_TRUST_UNKNOWN'])('%s makes no root', (level) => {
    const trustAttributes = { CKA_TRUST_SERVER_AUTH: `CK_TRUST ${level}` };
    expect(parse(writeCertdata([{ ...web, trustAttributes }]))).toEqual([]);
  });

  test.each(['certificateAttributes', 'trustAttributes'])("leaves out a root outside Mozilla's policy: %s", (where) => {
    const outside = { ...web, [where]: { CKA_NSS_MOZILLA_CA_POLICY: 'CK_BBOOL CK_FALSE' } };
    expect(labels(parse(writeCertdata([outside, both])))).toEqual(['Both']);
  });

  test.each([
    ['no input', [undefined]],
    ['a number', [7]],
    ['an unknown purpose', [writeCertdata([web]), { purpose: 'toString' }]],
    ['a purpose in the place of the options', [writeCertdata([web]), 'emailProtection']],
  ])('refuses %s', (_, args) => {
    expect(() => parse(...args)).toThrow(expect.objectContaining({ code: 'ERR_INVALID_ARGUMENT' }));
  });
});

describe('pairing', () => {
  const refusal = (code, message) => expect.objectContaining({ code, message: expect.stringMatching(message) });

  test('goes by hash, whatever the order and the labels', () => {
    const certdata = [
      CERTDATA_HEADER,
      trustObject({ ...both, label: 'Bad' }),
      certificateObject(bad),
      trustObject(web),
      certificateObject(web),
      certificateObject(both),
      trustObject({ ...bad, label: 'Both' }),
    ];
    expect(labels(parse(certdata.join('')))).toEqual(['Web', 'Both']);
  });

  test('takes an exact duplicate once', () => {
    expect(labels(parse(writeCertdata([web, both, web])))).toEqual(['Web', 'Both']);
  });

  test('refuses a certificate that has no trust object', () => {
    const certdata = CERTDATA_HEADER + certificateObject(bad) + certificateObject(web) + trustObject(web);
    expect(() => parse(certdata)).toThrow(refusal('ERR_CERTDATA_UNPAIRED', /"Bad"/));
  });

  test('refuses a trusted root that has no certificate', () => {
    expect(() => parse(writeCertdata([web]) + trustObject(mail))).toThrow(refusal('ERR_CERTDATA_UNPAIRED', /"Mail"/));
  });

  test('refuses trust that names its certificate only by issuer and serial', () => {
    const certdata = writeCertdata([{ ...web, trustAttributes: { CKA_CERT_SHA1_HASH: undefined } }]);
    expect(() => parse(certdata)).toThrow(refusal('ERR_CERTDATA_INCOMPLETE', /CKA_CERT_SHA1_HASH/));
  });

  test.each([{ CKA_ISSUER: bad.root.issuer }, { CKA_SERIAL_NUMBER: der.integer(1) }])(
    'refuses trust with the right hash but another issuer or serial (%#)',
    (trustAttributes) => {
      const certdata = writeCertdata([{ ...web, trustAttributes }]);
      expect(() => parse(certdata)).toThrow(refusal('ERR_CERTDATA_CONFLICT', /issuer or the serial/));
    },
  );

  test.each([
    ['trust', trustObject({ ...web, serverAuth: 'distrusted' }), /CKA_TRUST_SERVER_AUTH/],
    ['a date', certificateObject({ ...web, distrustAfter: '2020-01-01T00:00:00Z' }), /DISTRUST_AFTER/],
    ['having an attribute', certificateObject({ ...web, certificateAttributes: { CKA_ID: undefined } }), /CKA_ID/],
    [
      'trust, without a hash',
      trustObject({ ...web, serverAuth: 'distrusted', trustAttributes: { CKA_CERT_SHA1_HASH: undefined } }),
      /about trust/,
    ],
  ])('refuses a duplicate that disagrees about %s, at its line', (_, duplicate, message) => {
    const first = writeCertdata([web]);
    const line = first.split('\n').length + 2;
    expect(() => parse(first + duplicate)).toThrow(refusal('ERR_CERTDATA_CONFLICT', message));
    expect(() => parse(first + duplicate)).toThrow(expect.objectContaining({ line }));
  });

  test.each([
    ['text', Buffer.from('hello')],
    ['a cut certificate', web.root.der.subarray(0, -1)],
    ['a certificate with more after it', Buffer.concat([web.root.der, der.NULL])],
    ['other DER', der.sequence(der.sequence(), der.NULL, der.NULL)],
  ])('refuses %s as a CKA_VALUE, even with the right hash', (_, value) => {
    const certificateAttributes = { CKA_VALUE: value };
    const trustAttributes = { CKA_CERT_SHA1_HASH: createHash('sha1').update(value).digest() };
    const certdata = writeCertdata([{ ...web, certificateAttributes, trustAttributes }]);
    expect(() => parse(certdata)).toThrow(refusal('ERR_CERTDATA_SYNTAX', /not a certificate/));
  });
});

describe('parseDistrusted', () => {
  const identity = ({ label, root }) => ({
    label,
    issuer: new Uint8Array(root.issuer),
    serialNumber: new Uint8Array(der.integer(root.serial)),
  });

  test('names each by issuer and serial, and by hash where the file has the certificate', () => {
    const unseen = { ...bad, root: createRoot(), label: 'Unseen', trustAttributes: { CKA_CERT_SHA1_HASH: undefined } };
    expect(parseDistrusted(writeCertdata([web, bad, mail]) + trustObject(unseen))).toEqual([
      { ...identity(bad), sha256: bad.root.sha256 },
      identity(unseen),
    ]);
  });

  test('finds the certificate of a distrust that has no hash', () => {
    const certdata = writeCertdata([{ ...bad, trustAttributes: { CKA_CERT_SHA1_HASH: undefined } }]);
    expect(parseDistrusted(certdata)).toEqual([{ ...identity(bad), sha256: bad.root.sha256 }]);
  });

  test('goes by the purpose', () => {
    const certdata = writeCertdata([bad, { ...web, emailProtection: 'distrusted' }]);
    expect(labels(parseDistrusted(certdata))).toEqual(['Bad']);
    expect(labels(parseDistrusted(certdata, { purpose: 'emailProtection' }))).toEqual(['Web']);
  });
});
