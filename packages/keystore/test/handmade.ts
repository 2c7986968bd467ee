// PKCS#12 put together by hand, so that a test can write what no tool would.
import { createCipheriv, createHmac, pbkdf2Sync } from 'node:crypto';
import { der } from '@x/test-pki';

const { sequence, sequenceOf, explicit, oid, octetString, integer, element, NULL } = der;

export const PKCS = '1.2.840.113549.1';
export const PASSWORD = 'open sesame';
const SALT = Buffer.from('saltsalt');
const IV = Buffer.alloc(16, 7);
const HMAC_SHA256 = sequence(oid('1.2.840.113549.2.9'), NULL);

export const data = (content) => sequence(oid(`${PKCS}.7.1`), explicit(0, octetString(content)));
export const attribute = (type, ...values) => sequence(oid(type), element(0x31, ...values));
export const bag = (type, value, ...attributes) =>
  sequence(oid(`${PKCS}.12.10.1.${type}`), explicit(0, value), attributes[0] && element(0x31, ...attributes));
export const certBag = (certificate, ...attributes) =>
  bag(3, sequence(oid(`${PKCS}.9.22.1`), explicit(0, octetString(certificate))), ...attributes);
export const pkcs8 = (key) => key.export({ type: 'pkcs8', format: 'der' });

function pbkdf2(iterations, keySize?, prf = HMAC_SHA256) {
  const length = keySize === undefined ? undefined : integer(keySize);
  return sequence(oid(`${PKCS}.5.12`), sequence(octetString(SALT), integer(iterations), length, prf));
}

/** PBES2 with AES-256. It claims `iterations` but does one, so only a count of one decrypts. */
function encrypted(
  plaintext,
  tag,
  { iterations = 1, password = PASSWORD, iv = IV, keySize = undefined, aes = 42 } = {},
) {
  const cipher = createCipheriv('aes-256-cbc', pbkdf2Sync(password, SALT, 1, 32, 'sha256'), IV);
  const named = sequence(oid(`2.16.840.1.101.3.4.1.${aes}`), octetString(iv));
  const algorithm = sequence(oid(`${PKCS}.5.13`), sequence(pbkdf2(iterations, keySize), named));
  return [algorithm, element(tag, cipher.update(plaintext), cipher.final())];
}

export const shroudedKeyBag = (key, options?) => bag(2, sequence(...encrypted(key, 0x04, options)));

export function encryptedSafe(bags, options?) {
  const content = sequence(oid(`${PKCS}.7.1`), ...encrypted(bags, 0x80, options));
  return sequence(oid(`${PKCS}.7.6`), explicit(0, sequence(integer(0), content)));
}

/** MacData with PBMAC1, whose count of iterations is claimed in the same way. A `keySize` of null is left out. */
export function pbmac1(content, { iterations = 1, keySize = 32, hash = 'sha256', prf = 'sha256' } = {}) {
  const hmac = (name) => sequence(oid(`1.2.840.113549.2.${{ sha1: 7, sha256: 9, sha512: 11 }[name]}`), NULL);
  const key = pbkdf2Sync(PASSWORD, SALT, 1, Math.min(keySize ?? 32, 128), prf);
  const kdf = pbkdf2(iterations, keySize ?? undefined, hmac(prf));
  const algorithm = sequence(oid(`${PKCS}.5.14`), sequence(kdf, hmac(hash)));
  const digest = createHmac(hash, key).update(content).digest();
  return sequence(sequence(algorithm, octetString(digest)), octetString(Buffer.from('ignored')), integer(0));
}

/** A file around any bytes, with a MAC that fits them. */
export const sealed = (content, mac = pbmac1(content)) => sequence(integer(3), data(content), mac);
export const withSafes = (...safes) => sealed(sequenceOf(safes));
export const withBags = (bags) => withSafes(data(sequenceOf(bags)));
export const withoutMAC = (...safes) => sequence(integer(3), data(sequenceOf(safes)));

export const indefinite = (tag, ...parts) => Buffer.concat([Buffer.of(tag, 0x80), ...parts, Buffer.of(0, 0)]);
