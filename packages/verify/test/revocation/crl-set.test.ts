import { hash } from 'node:crypto';
import { createIntermediate, createLeaf, createRoot, daysFromNow, der, ext } from '@x/test-pki';
import { certificateIssuer, createCrl, crlEntry, issuingDistributionPoint } from '@x/test-pki/crl';
import { damaged, fuzz } from '@x/test-pki/fuzz';
import { parseCertificate } from '@x/verify';
import { entriesOf } from '../../src/revocation/crl-entries.js';
import { CRLSet, crlSetOf, crlsOf } from '../../src/revocation/crl-set.js';
import { fieldsOf } from '../../src/x509/certificate.js';
import { errorOf, outcome, storeOf, verdict, verifyChain } from '../outcome.js';

const root = createRoot();
const ca = createIntermediate(root, { subject: 'CA' });
const [alice, bob] = [createLeaf(ca), createLeaf(ca)];
const rootCrl = createCrl(root);
const revoking = (...revoked) => createCrl(ca, { revoked });
const badEntry = (issuer) => createCrl(issuer, { revoked: [der.sequence(der.NULL)] });
const crowd = (item) => Buffer.alloc(2 * 140_000, item, 'hex');
const indirect = (...revoked) => createCrl(ca, { revoked, extensions: [issuingDistributionPoint({ indirect: true })] });
const from = (directory, { serial }) => crlEntry({ serial, extensions: [certificateIssuer({ directory })] });
const verdicts = (crls) => [alice, bob].map((leaf) => verdict([leaf, ca, root], { crls }));

test('takes DER and PEM, in any iterable or alone', () => {
  const pems = [rootCrl, revoking(alice)].map((crl) => der.toPEM('X509 CRL', crl));
  for (const given of [[rootCrl, pems[1]], new Set(pems).values(), pems.join(''), Buffer.from(pems.join(''))]) {
    expect(verdicts(new CRLSet(given))).toEqual(['ERR_REVOKED', 'ok']);
  }
});

test('a replacement counts at once, and a change to the bytes that were given does not', () => {
  const given = revoking(alice);
  const set = new CRLSet([rootCrl, given]);
  given.fill(0);
  expect(verdicts(set)).toEqual(['ERR_REVOKED', 'ok']);
  set.replace([rootCrl, revoking(bob)]);
  expect(verdicts(set)).toEqual(['ok', 'ERR_REVOKED']);
  set.replace([]);
  expect(verdicts(set)).toEqual(['ERR_REVOCATION_UNKNOWN', 'ERR_REVOCATION_UNKNOWN']);
});

test.each([
  ['an error page', '<html>Not found</html>', 'ERR_NO_PEM_DATA'],
  ['an empty file', Buffer.alloc(0), 'ERR_NO_PEM_DATA'],
  ['half a file', revoking(bob).subarray(0, 150), 'ERR_MALFORMED_DER'],
  ['a bad entry', badEntry(ca), 'ERR_MALFORMED_DER'],
  ['an entry with a bad date', revoking(der.sequence(der.integer(7), der.NULL)), 'ERR_MALFORMED_DER'],
  [
    'too many extensions on an entry',
    revoking(der.sequence(der.integer(7), der.NULL, der.sequence(crowd('3000')))),
    'ERR_PEM_TOO_LARGE',
  ],
  [
    'too many issuers of an entry',
    revoking({ serial: 7n, extensions: [{ oid: '2.5.29.29', value: der.sequence(crowd('8200')) }] }),
    'ERR_PEM_TOO_LARGE',
  ],
  [
    'too many names of its own',
    createCrl(ca, {
      extensions: [{ oid: '2.5.29.28', value: der.sequence(der.explicit(0, der.explicit(0, crowd('8200')))) }],
    }),
    'ERR_PEM_TOO_LARGE',
  ],
  ['nothing', undefined, 'ERR_INVALID_ARGUMENT'],
])('a replacement with %s is refused by its place, and leaves the old set', (_, bad, code) => {
  const set = new CRLSet([rootCrl, revoking(alice)]);
  expect(errorOf(() => set.replace([rootCrl, bad]))).toMatchObject({
    code,
    message: expect.stringMatching(/^CRL 2: /),
  });
  expect(verdicts(set)).toEqual(['ERR_REVOKED', 'ok']);
});

test('finds every entry of a long CRL, and no other', () => {
  const set = new CRLSet([
    rootCrl,
    revoking(...Array.from({ length: 3000 }, (_, n) => crlEntry({ serial: BigInt(2 * n + 1) }))),
  ]);
  for (const serial of [1n, 2n, 127n, 128n, 129n, 3000n, 3001n, 5999n, 6001n]) {
    const expected = serial % 2n === 1n && serial < 6000n ? 'ERR_REVOKED' : 'ok';
    expect([serial, verdict([createLeaf(ca, { serial }), ca, root], { crls: set })]).toEqual([serial, expected]);
  }
});

test("tells a certificate's entry from thousands of other issuers' with its serial number", () => {
  const others = Buffer.concat(Array(10_000).fill(Buffer.concat([from('Other', alice), crlEntry(bob)])));
  expect(verdicts(new CRLSet([rootCrl, indirect(others)]))).toEqual(['ok', 'ok']);
  expect(verdicts(new CRLSet([rootCrl, indirect(others, from('CA', alice), others)]))).toEqual(['ERR_REVOKED', 'ok']);
  expect(verdicts(new CRLSet([rootCrl, indirect(crlEntry(bob), others)]))).toEqual(['ok', 'ERR_REVOKED']);
});

test('fuzz: a damaged CRL is refused, or never clears what it revoked', () => {
  const samples = [revoking({ serial: alice.serial, reason: 1 }), indirect(from('Other', bob), from('CA', alice))];
  return fuzz(damaged([...samples, Buffer.from(der.toPEM('X509 CRL', samples[0]))]), (bytes) => {
    const set = new CRLSet([]);
    outcome(() => set.replace([rootCrl, bytes]));
    expect(verdict([alice, ca, root], { crls: set })).not.toBe('ok');
  });
});

test('judges the signer and the time afresh, however often a CRL has been found good', () => {
  const namesake = createIntermediate(root, { subject: ca.subject });
  const crls = new CRLSet([rootCrl, revoking()]);
  for (let round = 0; round < 2; round++) {
    expect(verdicts(crls)).toEqual(['ok', 'ok']);
    expect(verdict([createLeaf(namesake), namesake, root], { crls })).toBe('ERR_REVOCATION_UNKNOWN');
    expect(verdict([alice, ca, root], { crls, time: daysFromNow(8) })).toBe('ERR_REVOCATION_UNKNOWN');
  }
});

describe('a revoked leaf is revoked, though the CA above it has no CRL', () => {
  test.each([
    ['an array', (crls) => crls],
    ['a set', (crls) => new CRLSet(crls)],
  ])('in %s', (_, form) => {
    const crls = form([revoking(alice)]);
    const faults = [alice, bob].map((leaf) => errorOf(() => verifyChain([leaf, ca, root], { crls })));
    expect(faults.map(({ code, certificate }) => [code, certificate.sha256])).toEqual([
      ['ERR_REVOKED', alice.sha256],
      ['ERR_REVOCATION_UNKNOWN', ca.sha256],
    ]);
  });

  test('by the word of a separate signer, which cannot make a leaf good', () => {
    const signer = createIntermediate(root, { subject: ca.subject, extensions: [ext.keyUsage('cRLSign')] });
    const crls = [createCrl(signer, { revoked: [alice] })];
    expect([alice, bob].map((leaf) => verdict([leaf, ca, signer, root], { crls }))).toEqual([
      'ERR_REVOKED',
      'ERR_REVOCATION_UNKNOWN',
    ]);
    expect(verdict([bob, signer, ca], { crls, roots: storeOf(ca) })).toBe('ERR_REVOCATION_UNKNOWN');
  });
});

describe('an array that a client or a server holds', () => {
  test('is parsed once, and again when an element changes', () => {
    const array = [rootCrl, revoking()];
    const set = crlSetOf(array);
    expect(crlsOf(set)).toBe(crlsOf(set));
    array[1] = revoking(alice);
    expect(verdicts(set)).toEqual(['ERR_REVOKED', 'ok']);
    array.push(revoking(bob));
    expect(verdicts(set)).toEqual(['ERR_REVOKED', 'ERR_REVOKED']);
    expect(crlSetOf(set)).toBe(set);
  });

  test('may have a bad entry in a CRL that does not apply', () => {
    expect(verdicts(crlSetOf([rootCrl, revoking(), badEntry(createRoot())]))).toEqual(['ok', 'ok']);
    expect(verdicts(crlSetOf([rootCrl, badEntry(ca)]))).toEqual(['ERR_MALFORMED_DER', 'ERR_MALFORMED_DER']);
    expect(outcome(() => crlSetOf(rootCrl))).toBe('ERR_INVALID_ARGUMENT');
  });
});

test('an array that a client holds counts from the moment that its last CRL is taken out', () => {
  const array = [rootCrl, revoking()];
  const set = crlSetOf(array);
  array.pop();
  expect(verdicts(set)).toEqual(['ERR_REVOCATION_UNKNOWN', 'ERR_REVOCATION_UNKNOWN']);
});

test.each([[null], [7], [{}]])('refuses %j for CRLs', (crls) => {
  const codes = [outcome(() => new CRLSet(crls)), outcome(() => crlSetOf(crls))];
  expect(codes).toEqual(['ERR_INVALID_ARGUMENT', 'ERR_INVALID_ARGUMENT']);
});

test('a bad date in an array matters only to the certificate of its entry', () => {
  const crls = crlSetOf([rootCrl, revoking(der.sequence(der.integer(alice.serial), der.NULL))]);
  expect(verdicts(crls)).toEqual(['ERR_MALFORMED_DER', 'ok']);
});

test('an unknown extension on an entry spoils the CRL only if it is critical', () => {
  const having = (critical) => revoking({ serial: 7n, extensions: [{ oid: '1.2.3', critical, value: der.NULL }] });
  const [plain, critical] = [false, true].map((each) => verdicts(new CRLSet([rootCrl, having(each)]))[0]);
  expect([plain, critical]).toEqual(['ok', 'ERR_REVOCATION_UNKNOWN']);
});

test('only a directory name gives entries to an issuer', () => {
  const { key } = fieldsOf(parseCertificate(ca.der)).subject;
  const entry = crlEntry({ serial: alice.serial, extensions: [certificateIssuer({ uri: key })] });
  expect(verdicts(new CRLSet([rootCrl, indirect(entry)]))[0]).not.toBe('ERR_REVOKED');
});

test('serial numbers that share a hash are told apart', () => {
  // Among so many pairs, about a dozen do.
  const serials = (salt) => Array.from({ length: 20_000 }, (_, n) => `1${hash('md5', `${salt}${n}`).slice(1)}`);
  const [crl] = crlsOf(new CRLSet([revoking(...serials('a').map((hex) => ({ serial: BigInt(`0x${hex}`) })))]));
  const found = (list) => list.filter((serial) => entriesOf(crl).find({ issuer: crl.issuer, serial })).length;
  expect([found(serials('a').slice(0, 10)), found(serials('b'))]).toEqual([10, 0]);
});
