// No input makes a parser hang, overflow the stack or throw anything but a VerifyError. `outcome` rethrows all else.
import { createIntermediate, createLeaf, createRoot, der, ext, signed } from '@x/test-pki';
import { certificateIssuer, createCrl, crlDistributionPoint, issuingDistributionPoint } from '@x/test-pki/crl';
import { FORMS } from '@x/test-pki/forms';
import { damaged, fuzz } from '@x/test-pki/fuzz';
import { Certificate, parseCertificate, parseCertificates, verify } from '@x/verify';
import { DerReader } from '@x/verify/der';
import { decodeBinary, decodeChain, decodeCSR, decodePrivateKey } from '@x/verify/pem';
import fc from 'fast-check';
import { outcome, storeOf } from './outcome.js';

const names = [
  'a.example',
  '10.0.0.1',
  '::1',
  { email: 'a@a.example' },
  { uri: 'https://a.example/' },
  { directory: 'A' },
];
const root = createRoot({ key: 'ed25519' });
const ca = createIntermediate(root, {
  key: 'ed25519',
  extensions: [
    ext.nameConstraints({
      permitted: ['a.example', '10.0.0.0/8', '::/0', { email: 'a.example' }],
      excluded: [{ uri: '.b.example' }],
    }),
    ext.certificatePolicies('1.2.3', '2.5.29.32.0'),
    ext.policyMappings([['1.2.3', '1.2.4']]),
    ext.policyConstraints({ requireExplicit: 0 }),
    ext.inhibitAnyPolicy(1),
  ],
});
const leaf = createLeaf(ca, {
  key: 'rsa-2048',
  subject: { C: 'FR', O: 'Société', CN: der.element(0x1e, Buffer.from('00410042', 'hex')), E: 'a@a.example' },
  names,
  extensions: [
    ext.certificatePolicies('1.2.4'),
    ext.authorityInfoAccess({ caIssuers: ['http://a.example/ca'] }),
    crlDistributionPoint({ name: { uri: 'http://a.example/crl' }, reasons: [1, 2], crlIssuer: { directory: 'A' } }),
  ],
});
const crl = createCrl(ca, {
  revoked: [
    { serial: 5n, reason: 1 },
    { serial: leaf.serial, extensions: [certificateIssuer({ directory: 'A' })] },
  ],
  extensions: [issuingDistributionPoint({ indirect: true, only: 'leaves' })],
});
const rootCrl = createCrl(root);
const options = { host: 'a.example', roots: storeOf(root), intermediates: ca.der };
const others = [createRoot({ key: leaf.privateKey, pss: true }), createRoot({ key: 'dsa-1024' }), createRoot()];
const tbsOf = (bytes) => DerReader.of(bytes).read().encoded();

function inspect(certificate) {
  const getters = Object.entries(Object.getOwnPropertyDescriptors(Certificate.prototype)).filter(([, { get }]) => get);
  for (const [name] of getters) outcome(() => certificate[name]);
  expect(certificate.subject + certificate.label + certificate.warnings).not.toMatch(/\p{Cc}/u);
}

test('the samples are good before they are damaged', () => {
  expect(outcome(() => verify(leaf.der, { ...options, crls: [crl, rootCrl] }))).toBe('ok');
});

test('any bytes, walked as DER to the bottom', () =>
  fuzz(fc.oneof(fc.uint8Array(), damaged([leaf.der, crl])), (bytes) => {
    const pending = [DerReader.over(bytes)];
    for (const reader of pending) outcome(() => pending.push(...reader.all()));
    expect(pending.length).toBeLessThanOrEqual(1 + bytes.length / 2);
  }));

test('damaged certificates', () =>
  fuzz(
    damaged([leaf, ca, ...others].map((each) => each.der)),
    (bytes) => outcome(() => inspect(parseCertificate(bytes))),
    2000,
  ));

test('a damaged leaf never verifies', () =>
  fuzz(damaged([leaf.der]), (bytes) => {
    const isGood = outcome(() => verify(bytes, options)) === 'ok';
    expect(!isGood || leaf.der.equals(parseCertificate(bytes).der)).toBe(true);
  }));

test('certificates that were damaged before they were signed, and so reach the rules', () =>
  fuzz(fc.tuple(damaged([tbsOf(leaf.der)]), damaged([tbsOf(ca.der)]), fc.boolean()), ([leafTbs, caTbs, strict]) => {
    outcome(() => verify(signed(leafTbs, ca.privateKey), { ...options, strict }));
    outcome(() => verify(leaf.der, { ...options, strict, intermediates: signed(caTbs, root.privateKey) }));
  }));

test('CRLs that were damaged before they were signed', () =>
  fuzz(
    damaged([tbsOf(crl)]),
    (tbs) => outcome(() => verify(leaf.der, { ...options, crls: [signed(tbs, ca.privateKey), rootCrl] })),
    1000,
  ));

test('damaged PEM', () => {
  const text = `# A comment\n${ca.keyPEM}${ca.pem}${root.pem}`;
  const samples = [
    Buffer.from(text),
    Buffer.from(text, 'utf16le'),
    Buffer.from(JSON.stringify(text)),
    Buffer.from(ca.der.toString('base64')),
  ];
  return fuzz(damaged(samples), (bytes) => {
    for (const decode of [parseCertificates, decodePrivateKey, decodeCSR]) outcome(() => decode(bytes));
  });
});

test('damaged files of every form', () =>
  fuzz(damaged(Object.values(FORMS).map((form) => Buffer.from(form([ca, root])))), (bytes) => {
    for (const decode of [parseCertificates, decodeChain, decodeBinary]) outcome(() => decode(bytes));
  }));

test('deep nesting is no deeper to us than any other input', () => {
  let nested = der.NULL;
  for (let depth = 0; depth < 12_000; depth++) nested = der.sequence(nested);
  expect(outcome(() => parseCertificate(nested))).toBe('ERR_NO_PEM_DATA');
  const holder = createRoot({ extensions: [{ oid: '2.5.29.17', value: nested }] });
  expect(outcome(() => parseCertificate(holder.der))).toBe('ERR_MALFORMED_DER');
});
