import { X509Certificate } from 'node:crypto';
import { describe, expect, test } from '@jest/globals';
import { createIntermediate, createLeaf, createRoot, daysFromNow, der, ext, generateKey } from '@x/test-pki';
import { TrustStore, verify } from '@x/verify';
import { isPrecertificate, validateChain } from '../../src/index.js';
import { announce, ders, issuer, newLeaf, POISON, precertificateSigner, root } from '../support/pki.js';

const roots = new TrustStore([root.der]);
const hashes = (certificates) => certificates.map(({ sha256 }) => sha256);
const validate = (chain, options) => hashes(validateChain(ders(...chain), { roots, ...options }));
const code = (expected) => expect.objectContaining({ code: expected });

describe('isPrecertificate', () => {
  test('tells a precertificate from a certificate', () => {
    expect([isPrecertificate(announce().precertificate.pem), isPrecertificate(newLeaf().der)]).toEqual([true, false]);
  });

  test.each([
    ['not critical', { critical: false }],
    ['empty', { value: Buffer.of() }],
    ['another value', { value: der.TRUE }],
    ['a NULL and more', { value: Buffer.of(5, 0, 0) }],
  ])('a poison that is %s is an error', (_, change) => {
    const leaf = newLeaf({ extensions: [{ ...POISON, ...change }] });
    expect(() => isPrecertificate(leaf.der)).toThrow(code('ERR_INVALID_PRECERTIFICATE'));
    expect(() => validate([leaf, issuer])).toThrow(code('ERR_INVALID_PRECERTIFICATE'));
  });
});

describe('validateChain', () => {
  const lower = createIntermediate(issuer);
  const leaf = createLeaf(lower);
  const path = [leaf, lower, issuer, root];

  test('returns the path with its root, whether or not the root was submitted', () => {
    expect(validate(path)).toEqual(hashes(path));
    expect(validate(path.slice(0, -1))).toEqual(hashes(path));
    expect(validate([root])).toEqual([root.sha256]);
  });

  test('takes a PEM file of the chain, or a list of certificates in any form', () => {
    expect(hashes(validateChain(leaf.pem + lower.pem + issuer.pem, { roots }))).toEqual(hashes(path));
    expect(hashes(validateChain([new X509Certificate(leaf.der), lower.pem + issuer.pem], { roots }))).toEqual(
      hashes(path),
    );
  });

  test.each([
    ['out of order', [leaf, issuer, lower]],
    ['backwards', [root, issuer, lower, leaf]],
    ['missing a link', [leaf, issuer, root]],
    ['cut short', [leaf, lower]],
    ['with a link twice', [leaf, lower, lower, issuer]],
    ['with a stranger in it', [leaf, lower, createIntermediate(root), issuer]],
    ['with a stranger after its root', [...path, createRoot()]],
  ])('refuses a chain that is %s', (_, chain) => {
    expect(() => validate(chain)).toThrow(code('ERR_UNKNOWN_ISSUER'));
  });

  test("accepts Mozilla's roots and no others, unless it is given roots", () => {
    const [first] = TrustStore.mozilla().certificates();
    expect(hashes(validateChain(first))).toEqual([first.sha256]);
    expect(() => validateChain(ders(...path))).toThrow(code('ERR_UNKNOWN_ISSUER'));
  });

  test('refuses a forged signature, a leaf used as a CA, and a name that the CA may not certify', () => {
    const forged = createLeaf({ ...issuer, privateKey: root.privateKey });
    expect(() => validate([forged, issuer])).toThrow(code('ERR_BAD_SIGNATURE'));
    expect(() => validate([createLeaf(leaf), ...path])).toThrow(code('ERR_NOT_A_CA'));
    const confined = createIntermediate(root, { extensions: [ext.nameConstraints({ permitted: ['corp.example'] })] });
    expect(() => validate([createLeaf(confined), confined])).toThrow(code('ERR_NAME_CONSTRAINT'));
  });

  test("honours a root's distrust date", () => {
    const constraints = [{ kind: 'distrust-after', date: '2020-01-01T00:00:00Z' }];
    const distrusted = new TrustStore([{ label: 'Old', sha256: root.sha256, pem: root.pem, constraints }]);
    expect(() => validate(path, { roots: distrusted })).toThrow(code('ERR_DISTRUSTED_AFTER'));
  });

  test('refuses no certificates, and more than ten', () => {
    expect(() => validate([])).toThrow(code('ERR_BAD_REQUEST'));
    expect(() => validate(Array(11).fill(root))).toThrow(code('ERR_BAD_REQUEST'));
  });

  test('checks expiry only when asked, and never minds a certificate that is not valid yet', () => {
    const expired = [newLeaf({ notBefore: daysFromNow(-1), notAfter: daysFromNow(-0.5) }), issuer];
    expect(validate(expired)).toHaveLength(3);
    expect(() => validate(expired, { rejectExpired: true })).toThrow(code('ERR_EXPIRED'));
    expect(validate(expired, { rejectExpired: true, time: daysFromNow(-0.75) })).toHaveLength(3);
    expect(validate([newLeaf({ notBefore: daysFromNow(5) }), issuer], { rejectExpired: true })).toHaveLength(3);
  });

  test('checks extended key usages only when asked, and then wants one of them', () => {
    const signing = [newLeaf({ extensions: [ext.extendedKeyUsage('codeSigning', '1.2.3.4')] }), issuer];
    expect(validate(signing)).toHaveLength(3);
    expect(validate(signing, { extendedKeyUsages: ['serverAuth', 'codeSigning'] })).toHaveLength(3);
    expect(validate(signing, { extendedKeyUsages: ['1.2.3.4'] })).toHaveLength(3);
    for (const chain of [signing, [newLeaf({ omit: ['2.5.29.37'] }), issuer]]) {
      expect(() => validate(chain, { extendedKeyUsages: ['serverAuth'] })).toThrow(code('ERR_UNACCEPTED_KEY_USAGE'));
    }
  });

  test.each([
    { extendedKeyUsages: ['serverauth'] },
    { extendedKeyUsages: [] },
    { rejectExpired: 'false' },
    { legacyAlgorithms: 1 },
    { time: '2020' },
    { keyUsages: ['codeSigning'] },
  ])('refuses the option %j', (options) => {
    expect(() => validate(path, options)).toThrow(code('ERR_INVALID_OPTION'));
  });

  test("does not fall back on Mozilla's roots when others stand in the place of the options", () => {
    const [first] = TrustStore.mozilla().certificates();
    for (const misplaced of [roots, [root.pem], root.pem, root.der, null]) {
      expect(() => validateChain(first, misplaced)).toThrow(code('ERR_INVALID_OPTION'));
    }
    expect(() => validateChain(first, { roots: [] })).toThrow(code('ERR_UNKNOWN_ISSUER'));
    expect(() => validateChain(first, { roots: null })).toThrow(code('ERR_INVALID_ARGUMENT'));
  });

  test('takes roots as a bundle, one certificate, or a list', () => {
    for (const given of [createRoot().pem + root.pem, root.der, new X509Certificate(root.der), [root.pem]]) {
      expect(validate(path.slice(0, -1), { roots: given })).toEqual(hashes(path));
    }
  });

  test('refuses the root twice', () => {
    expect(() => validate([...path, root])).toThrow(code('ERR_UNKNOWN_ISSUER'));
  });

  test('takes a weak key only with legacyAlgorithms', () => {
    const weak = [newLeaf({ key: generateKey('rsa-1024') }), issuer];
    expect(() => validate(weak)).toThrow(code('ERR_WEAK_ALGORITHM'));
    expect(validate(weak, { legacyAlgorithms: true })).toHaveLength(3);
  });

  test('allows the poison in the leaf alone, and no other unknown critical extension', () => {
    expect(validate([announce().precertificate, issuer])).toHaveLength(3);
    const poisoned = createIntermediate(root, { extensions: [POISON] });
    expect(() => validate([announce(poisoned).precertificate, poisoned])).toThrow(code('ERR_INVALID_PRECERTIFICATE'));
    const unknown = newLeaf({ extensions: [{ ...POISON, oid: '1.2.3.4' }] });
    expect(() => validate([unknown, issuer])).toThrow(code('ERR_UNHANDLED_CRITICAL_EXTENSION'));
  });
});

describe('a precertificate signing certificate', () => {
  const last = createIntermediate(root, { extensions: [ext.basicConstraints(true, 0)] });

  test("does not count against its CA's path length, as another CA would", () => {
    const [signer, ordinary] = [precertificateSigner(last), createIntermediate(last)];
    expect(validate([announce(last, signer).precertificate, signer, last])).toHaveLength(4);
    expect(() => validate([announce(ordinary).precertificate, ordinary, last])).toThrow(code('ERR_PATH_LENGTH'));
  });

  test('counts like any CA when it issues anything but a precertificate', () => {
    const signer = precertificateSigner(last);
    expect(() => validate([createLeaf(signer), signer, last])).toThrow(code('ERR_PATH_LENGTH'));
  });

  test("must identify the CA's key, and cannot be the root, since the entry names the CA", () => {
    const anonymous = precertificateSigner(issuer, { omit: ['2.5.29.35'] });
    const chain = [announce(issuer, anonymous).precertificate, anonymous];
    expect(() => validate([...chain, issuer])).toThrow(code('ERR_INVALID_PRECERTIFICATE'));
    expect(() => validate(chain, { roots: anonymous.der })).toThrow(code('ERR_ISSUER_REQUIRED'));
  });

  test('must be certified by the CA itself', () => {
    const upper = precertificateSigner(issuer);
    const lower = precertificateSigner(upper);
    const chain = [announce(lower).precertificate, lower, upper, issuer];
    expect(() => validate(chain)).toThrow(code('ERR_INVALID_PRECERTIFICATE'));
  });
});

test('a log takes a chain whatever policies its CAs demand, and verify does not', () => {
  const demanding = createIntermediate(root, { extensions: [ext.policyConstraints({ requireExplicit: 0 })] });
  const leaf = createLeaf(demanding);
  expect(validate([leaf, demanding])).toEqual(hashes([leaf, demanding, root]));
  const check = (options) => verify(leaf.pem + demanding.pem, { host: null, roots, ...options });
  expect(check).toThrow(code('ERR_POLICY'));
  expect(() => check({ checkPolicies: false })).toThrow(code('ERR_INVALID_ARGUMENT'));
});
