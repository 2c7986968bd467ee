import { readdirSync, readFileSync } from 'node:fs';
import { expect, test } from '@jest/globals';
import { decodePKCS12, encodePKCS12, KeystoreError, toPEM } from '@x/keystore';
import { createSelfSignedLeaf, der } from '@x/test-pki';
import { damaged, fuzz } from '@x/test-pki/fuzz';
import fc from 'fast-check';
import { reportOn } from '../../src/cli/report.js';
import { openPKCS12 } from '../../src/pkcs12/decode.js';
import { readEnvelope } from '../../src/pkcs12/envelope.js';
import { hex, keyHash, summary } from '../expectations.js';
import * as made from '../handmade.js';

const { PASSWORD, bag, certBag, indefinite } = made;
const { sequence, octetString } = der;

// Fixtures, and not fresh keys, so that a seed always gives the same inputs. They have PASSWORD too.
const folder = new URL('../fixtures/', import.meta.url);
const files = readdirSync(folder)
  .filter((name) => name.startsWith('quick-'))
  .map((name) => readFileSync(new URL(name, folder)));
const originals = await Promise.all(files.map((file) => decodePKCS12(file, PASSWORD)));
const keys = originals.flatMap((each) => each.keys.map(({ value }) => made.pkcs8(value)));
const certificates = originals.flatMap((each) => each.certificates.map(({ value }) => value.raw));

function expectOurs(error) {
  if (!(error instanceof KeystoreError)) throw error;
}

/** Does all that the commands do with a file. Whatever fails must fail with one of our codes. */
async function use(file) {
  try {
    const opened = await openPKCS12(file, PASSWORD);
    reportOn(opened);
    toPEM(opened.contents, { key: 0 });
  } catch (error) {
    expectOurs(error);
    // The MAC fits, so that the damage reaches what lies behind it.
    expect(error.code).not.toBe('ERR_INCORRECT_PASSWORD');
  }
}

test('a damaged file is refused, or gives just what it held', () =>
  fuzz(
    fc.nat(files.length - 1).chain((index) => fc.tuple(fc.constant(index), damaged([files[index]]))),
    async ([index, file]) => {
      const decoded = await decodePKCS12(file, PASSWORD).catch(expectOurs);
      if (decoded) expect([summary(decoded), decoded.authenticated]).toEqual([summary(originals[index]), true]);
    },
  ));

test('damage behind the MAC is survived', () =>
  fuzz(damaged(files.map((file) => readEnvelope(file).safes)), (safes) => use(made.sealed(safes))));

test('damage within an encrypted safe is survived', () => {
  const name = made.attribute(`${made.PKCS}.9.20`, der.element(0x1e, Buffer.from('\0a\0b')));
  const id = made.attribute(`${made.PKCS}.9.21`, indefinite(0x24, octetString(Buffer.of(1))));
  const samples = [
    indefinite(0x30, bag(5, sequence(), name, id), bag(6, indefinite(0x30, bag(4, sequence(), id)))),
    sequence(made.shroudedKeyBag(keys[0]), certBag(certificates[0], name, id)),
  ];
  return fuzz(damaged(samples), (bags) => use(made.withSafes(made.encryptedSafe(bags))));
});

test('a damaged key is survived', () =>
  fuzz(damaged(keys), (key) => use(made.withBags([made.shroudedKeyBag(key), certBag(certificates[0])]))));

test('a damaged certificate is survived', () =>
  fuzz(
    damaged(certificates),
    (certificate) => use(made.withBags([bag(1, keys[0]), certBag(certificate), certBag(certificates[0])])),
    200,
  ));

test('what is written is read back', () => {
  const pool = ['P-256', 'P-521', 'ed25519', 'rsa-1024'].map((key) => createSelfSignedLeaf({ key }));
  const text = fc.string({ unit: 'binary' }).filter((each) => !each.endsWith('\0'));
  const attribute = fc.record({
    oid: fc.nat().map((arc) => `2.999.${arc}`),
    values: fc.array(fc.uint8Array().map(octetString), { maxLength: 3 }),
  });
  const entry = fc.record({
    index: fc.nat(pool.length - 1),
    friendlyName: text,
    localKeyId: fc.uint8Array(),
    attributes: fc.array(attribute, { maxLength: 3 }),
  });
  const input = fc.record({
    keys: fc.array(entry, { maxLength: 3 }),
    certificates: fc.array(entry, { maxLength: 3 }),
    password: text,
    options: fc.record({
      legacy: fc.boolean(),
      iterations: fc.integer({ min: 1, max: 300 }),
      saltLength: fc.integer({ min: 8, max: 64 }),
    }),
  });
  const labelsOf = ({ friendlyName, localKeyId, attributes = [] }) => [
    friendlyName,
    hex(localKeyId),
    attributes.map(({ oid, values }) => `${oid} ${values.map(hex).sort()}`).sort(),
  ];

  return fuzz(
    input.filter((each) => each.keys.length + each.certificates.length > 0),
    async ({ password, options, ...chosen }) => {
      const given = {
        keys: chosen.keys.map((each) => ({ ...each, value: pool[each.index].privateKey })),
        certificates: chosen.certificates.map((each) => ({ ...each, value: pool[each.index].der })),
      };
      const decoded = await decodePKCS12(await encodePKCS12(given, password, options), password);
      expect(summary(decoded)).toEqual({
        keys: given.keys.map(({ value }) => keyHash(value)),
        certificates: chosen.certificates.map(({ index }) => pool[index].sha256),
      });
      expect([...decoded.keys, ...decoded.certificates].map(labelsOf)).toEqual(
        [...given.keys, ...given.certificates].map(labelsOf),
      );
    },
    60,
  );
});
