import {
  createIntermediate,
  createLeaf,
  createRoot,
  der,
  generateKey,
  signatureAlgorithm,
  signBytes,
  signed,
} from '@x/test-pki';
import { DerReader } from '@x/verify/der';
import { errorOf, verdict, verifyChain } from '../../outcome.js';

const WEAK = 'ERR_WEAK_ALGORITHM';
const rsa = generateKey('rsa-2048');
const both = (chain) => [verdict(chain), verdict(chain, { legacyAlgorithms: true })];
const fieldsOf = (issued) =>
  DerReader.of(issued.der)
    .read()
    .all()
    .map((field) => field.encoded());

test.each([
  [rsa, {}, 'ok', 'ok'],
  [rsa, { hash: 'sha512' }, 'ok', 'ok'],
  [rsa, { pss: true, hash: 'sha384' }, 'ok', 'ok'],
  ['P-384', { hash: 'sha384' }, 'ok', 'ok'],
  ['P-521', { hash: 'sha512' }, 'ok', 'ok'],
  ['ed25519', {}, 'ok', 'ok'],
  [rsa, { hash: 'sha1' }, WEAK, 'ok'],
  [rsa, { pss: true, hash: 'sha1' }, WEAK, 'ok'],
  ['P-256', { hash: 'sha1' }, WEAK, 'ok'],
  ['rsa-1024', {}, WEAK, 'ok'],
  ['dsa-1024', {}, WEAK, 'ok'],
  [rsa, { hash: 'md5' }, WEAK, WEAK],
  ['rsa-768', {}, WEAK, WEAK],
  ['P-192', {}, WEAK, WEAK],
])('a signature by the anchor: %# %j', (key, signing, ...expected) => {
  const root = createRoot({ key });
  expect(both([createLeaf(root, signing), root])).toEqual(expected);
});

test("the anchor's own signature does not count, but the leaf's key does", () => {
  const root = createRoot({ key: rsa, hash: 'md5' });
  expect(verdict([createLeaf(root), root])).toBe('ok');
  expect(both([createLeaf(root, { key: 'rsa-1024' }), root])).toEqual([WEAK, 'ok']);
  expect(both([createLeaf(root, { key: 'dsa-1024' }), root])).toEqual([WEAK, 'ok']);
});

describe('a certificate that lies about its signature', () => {
  const root = createRoot({ key: rsa });
  const claiming = (algorithm, signing, unusedBits = 0) => {
    const tbs = der.sequenceOf(fieldsOf(createLeaf(root)).with(2, algorithm));
    return verdict([
      { der: der.sequence(tbs, algorithm, der.bitString(signBytes(tbs, rsa, signing), unusedBits)) },
      root,
    ]);
  };
  const sha256 = der.sequence(der.oid('2.16.840.1.101.3.4.2.1'));
  const pss = ({ mask = '1.2.840.113549.1.1.8', maskHash = sha256, salt = 32, trailer = 1 }) =>
    der.sequence(
      der.oid('1.2.840.113549.1.1.10'),
      der.sequence(
        ...[sha256, der.sequence(der.oid(mask), maskHash), der.integer(salt), der.integer(trailer)].map((field, tag) =>
          der.explicit(tag, field),
        ),
      ),
    );

  test.each([
    ['the truth', signatureAlgorithm(rsa), {}, 'ok'],
    ['the truth about PSS', pss({}), { pss: true }, 'ok'],
    ['ECDSA for RSA', signatureAlgorithm(generateKey('P-256')), {}, 'ERR_BAD_SIGNATURE'],
    ['PSS for PKCS#1', pss({}), {}, 'ERR_BAD_SIGNATURE'],
    ['another salt', pss({ salt: 20 }), { pss: true }, 'ERR_BAD_SIGNATURE'],
    ['another mask', pss({ mask: '1.2.3' }), { pss: true }, 'ERR_UNSUPPORTED_ALGORITHM'],
    [
      'another hash in the mask',
      pss({ maskHash: der.sequence(der.oid('1.3.14.3.2.26')) }),
      { pss: true },
      'ERR_UNSUPPORTED_ALGORITHM',
    ],
    ['another trailer', pss({ trailer: 2 }), { pss: true }, 'ERR_UNSUPPORTED_ALGORITHM'],
    ['an unknown algorithm', der.sequence(der.oid('1.2.3')), {}, 'ERR_UNSUPPORTED_ALGORITHM'],
    ['parameters', der.sequence(der.oid('1.2.840.113549.1.1.11'), der.integer(1)), {}, 'ERR_MALFORMED_DER'],
  ])('%s', (_, algorithm, signing, expected) => expect(claiming(algorithm, signing)).toBe(expected));

  test('unused bits', () => expect(claiming(signatureAlgorithm(rsa), {}, 1)).toBe('ERR_BAD_SIGNATURE'));
});

describe('a key that cannot be used', () => {
  const root = createRoot();
  const spki = (oid, parameters, key) => der.sequence(der.sequence(der.oid(oid), parameters), der.bitString(key));
  const rsaKey = (modulus, exponent) =>
    spki('1.2.840.113549.1.1.1', der.NULL, der.sequence(der.integer(modulus), der.integer(exponent)));
  const ecKey = (parameters, point) => spki('1.2.840.10045.2.1', parameters, point);
  const withKey = (issued, key) => ({ der: signed(der.sequenceOf(fieldsOf(issued).with(6, key)), root.privateKey) });

  test.each([
    [rsaKey(2n ** 2047n + 1n, 1), 'exponent'],
    [rsaKey(2n ** 2047n + 1n, 65_536), 'exponent'],
    [rsaKey(2n ** 2047n + 1n, 2n ** 64n + 1n), 'exponent'],
    [rsaKey(2n ** 16_384n + 1n, 3), 'RSA-16385'],
    [rsaKey(-(2n ** 2047n), 3), 'malformed'],
    [ecKey(der.sequence(), Buffer.alloc(65, 4)), 'spelt out'],
    [ecKey(der.oid('1.2.3'), Buffer.alloc(65, 4)), 'unknown curve'],
    [ecKey(der.oid('1.2.840.10045.3.1.7'), Buffer.of(0)), 'malformed'],
    [spki('1.3.101.112', undefined, Buffer.alloc(31)), 'malformed'],
    [spki('1.2.840.10040.4.1', der.sequence(der.integer(2n ** 4000n)), der.integer(1)), 'DSA-4001'],
    [spki('1.2.3', undefined, Buffer.alloc(32)), 'unknown algorithm'],
  ])('%#', (key, problem) => {
    const ca = createIntermediate(root);
    for (const chain of [
      [withKey(createLeaf(root), key), root],
      [createLeaf(ca), withKey(ca, key), root],
    ]) {
      expect(errorOf(() => verifyChain(chain))).toMatchObject({
        code: 'ERR_UNSUPPORTED_ALGORITHM',
        message: expect.stringContaining(problem),
      });
    }
  });

  test('a DSA key with no parameters to inherit signs nothing', () => {
    const ca = createIntermediate(root, { key: 'dsa-1024' });
    const bare = withKey(ca, spki('1.2.840.10040.4.1', undefined, der.integer(5)));
    expect(verdict([createLeaf(ca), bare, root], { legacyAlgorithms: true })).toBe('ERR_BAD_SIGNATURE');
  });
});
