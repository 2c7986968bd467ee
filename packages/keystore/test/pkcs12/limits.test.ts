// None of these files would decrypt, so a limit that came only after the work would show as another error.
import { expect, test } from '@jest/globals';
import { decodePKCS12, encodePKCS12 } from '@x/keystore';
import { createRoot, der } from '@x/test-pki';
import { failure } from '../expectations.js';
import * as made from '../handmade.js';

const { PASSWORD, PKCS, bag, data, indefinite, shroudedKeyBag, withBags } = made;
const { explicit, integer, octetString, oid, sequence, sequenceOf } = der;

const empty = sequence();
const salt = octetString(Buffer.alloc(8));
const nested = (levels, wrap, core) => Array.from({ length: levels }).reduce((inner) => wrap(inner), core);
const costlyKeys = Array(5).fill(shroudedKeyBag(empty, { iterations: 5_000_000 }));
const secrets = (count) => Array(count).fill(bag(5, empty));
const sha1MAC = (count) =>
  sequence(sequence(sequence(oid('1.3.14.3.2.26')), octetString(Buffer.alloc(20))), salt, integer(count));
const legacyKey = (count) => bag(2, sequence(sequence(oid(`${PKCS}.12.1.3`), sequence(salt, integer(count))), salt));
const keyOfSize = (type, size) => bag(1, sequence(integer(0), sequence(oid(type)), octetString(Buffer.alloc(size))));
const inPieces = (levels) => nested(levels, (inner) => der.element(0x24, inner), octetString(empty));
/** Each level walks over all the pieces again. */
const manyPieces = (count) => nested(25, (inner) => indefinite(0x24, inner), Buffer.alloc(2 * count, '0400', 'hex'));
const withKeyId = (value) => bag(5, empty, made.attribute(`${PKCS}.9.21`, der.element(0x24, value)));

test.each([
  ['its size', Buffer.alloc(16 * 1024 * 1024 + 1, 0x30), '16,777,216 bytes'],
  ['indefinite lengths', Buffer.alloc(1_000_000, '3080', 'hex'), '32 levels'],
  ['pieces of a string', sequence(integer(3), sequence(oid(`${PKCS}.7.1`), explicit(0, inPieces(40)))), '32 levels'],
  [
    'many pieces',
    sequence(integer(3), sequence(oid(`${PKCS}.7.1`), explicit(0, manyPieces(90_000)))),
    '2,000,000 steps',
  ],
  [
    'many pieces over several safes',
    made.withSafes(...Array(9).fill(data(sequence(withKeyId(manyPieces(10_000)))))),
    '2,000,000 steps',
  ],
  ['bags within bags', withBags([nested(40, (inner) => bag(6, sequence(inner)), bag(5, empty))]), '32 levels'],
  [
    'an attribute',
    withBags([
      bag(
        5,
        empty,
        made.attribute(
          '1.2.3',
          nested(40, (inner) => indefinite(0x30, inner), empty),
        ),
      ),
    ]),
    '32 levels',
  ],
  ['the MAC', made.sealed(empty, sha1MAC(5_000_001)), '5,000,000 iterations'],
  ['a count of 200 bits', made.sealed(empty, sha1MAC(2n ** 200n)), '5,000,000 iterations'],
  ['PBMAC1', made.sealed(empty, made.pbmac1(empty, { iterations: 2 ** 31 })), '5,000,000 iterations'],
  ['PBES2', withBags([shroudedKeyBag(empty, { iterations: 5_000_001 })]), '5,000,000 iterations'],
  ['3DES', withBags([legacyKey(5_000_001)]), '5,000,000 iterations'],
  ['many keys', withBags(costlyKeys), '20,000,000 iterations'],
  [
    'many keys in an encrypted safe',
    made.withSafes(made.encryptedSafe(sequenceOf(costlyKeys))),
    '20,000,000 iterations',
  ],
  [
    'many attribute values',
    withBags([bag(5, empty, made.attribute('1.2.3', ...Array(64).fill(empty)))]),
    '64 attributes',
  ],
  [
    'a huge salt',
    withBags([bag(2, sequence(sequence(oid(`${PKCS}.12.1.3`), sequence(octetString(Buffer.alloc(1025))))))]),
    '1,024 bytes',
  ],
  ['a huge certificate', withBags([made.certBag(Buffer.alloc(2 ** 20 + 1))]), '1,048,576 bytes'],
  ['a huge key', withBags([keyOfSize(`${PKCS}.1.1`, 16_384)]), '16,384 bytes'],
  ['a large DSA key', withBags([keyOfSize('1.2.840.10040.4.1', 2048)]), '2,048 bytes'],
  ['many DSA keys', withBags(Array(17).fill(keyOfSize('1.2.840.10040.4.1', 2000))), '32,768 bytes'],
  ['many safes', made.withSafes(...Array(10_001).fill(data(empty))), '10,000 items'],
  ['bags over several safes', made.withSafes(...Array(2).fill(data(sequenceOf(secrets(5001))))), '10,000 items'],
])('a file is refused for %s', async (_, bytes, limit) => {
  await expect(decodePKCS12(bytes, PASSWORD)).rejects.toEqual(failure('ERR_LIMIT_EXCEEDED', limit));
});

test('the event loop runs while many certificates are loaded', async () => {
  const file = made.withoutMAC(data(sequenceOf(Array(40).fill(made.certBag(createRoot().der)))));
  const turn = new Promise((resolve) => setImmediate(resolve, 'a turn'));
  expect(await Promise.race([turn, decodePKCS12(file)])).toBe('a turn');
});

test('a file at the limit of bags opens', async () => {
  expect((await decodePKCS12(withBags(secrets(10_000)), PASSWORD)).skipped).toHaveLength(10_000);
});

test.each([
  ['many values', [made.attribute('1.2.3', ...Array(63).fill(empty))]],
  ['long identifiers', Array(10).fill(made.attribute(`1.2${'.100'.repeat(40)}`, empty))],
])('a file opens, and the event loop runs, though every bag has attributes with %s', async (_, attributes) => {
  const opening = decodePKCS12(made.withoutMAC(data(sequenceOf(Array(2000).fill(bag(5, empty, ...attributes))))));
  const turn = new Promise((resolve) => setImmediate(resolve, 'a turn'));
  expect(await Promise.race([turn, opening])).toBe('a turn');
  expect((await opening).skipped).toHaveLength(2000);
});

test('a writer pairs more keys without IDs than a reader would', async () => {
  const all = Array.from({ length: 501 }, () => createRoot({ key: 'ed25519' }));
  const contents = { keys: all.map(({ privateKey }) => privateKey), certificates: all.map((each) => each.der) };
  const { keys, certificates } = await decodePKCS12(
    await encodePKCS12(contents, PASSWORD, { iterations: 1 }),
    PASSWORD,
  );
  expect(keys[500].localKeyId).toEqual(certificates[500].localKeyId);
});
