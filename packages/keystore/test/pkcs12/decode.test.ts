import { describe, expect, test } from '@jest/globals';
import { decodePKCS12, encodePKCS12 } from '@x/keystore';
import { createSelfSignedLeaf, der } from '@x/test-pki';
import { encodePassword } from '../../src/pbe/password.js';
import { writeEncrypted, writeMAC } from '../../src/pbe/protect.js';
import { failure, hex, QUICK, summary, summaryOf } from '../expectations.js';
import * as made from '../handmade.js';

const { PASSWORD, PKCS, attribute, bag, certBag, data, indefinite, shroudedKeyBag, withBags } = made;
const { element, explicit, integer, octetString, oid, sequence } = der;

const leaf = createSelfSignedLeaf();
const key = made.pkcs8(leaf.privateKey);
const safes = sequence(made.encryptedSafe(sequence(certBag(leaf.der))), data(sequence(shroudedKeyBag(key))));
const file = made.sealed(safes);
const open = (bytes) => decodePKCS12(bytes, PASSWORD);

describe('the same contents come from a file', () => {
  const base64 = file.toString('base64');
  const pieces = indefinite(0x24, octetString(safes.subarray(0, 9)), indefinite(0x24, octetString(safes.subarray(9))));
  const content = indefinite(0x30, oid(`${PKCS}.7.1`), indefinite(0xa0, pieces));

  test.each([
    ['in DER', file],
    ['in BER, in nested pieces', indefinite(0x30, integer(3), content, made.pbmac1(safes))],
    ['within a larger array', new Uint8Array([1, ...file, 2]).subarray(1, -1)],
    ['with padding and a newline after it', Buffer.concat([file, Buffer.from('\0\0\r\n')])],
    ['in base64', Buffer.from(`${base64}\n`)],
    ['in base64 from PowerShell', Buffer.from(`\ufeff${base64.replace(/.{76}/g, '$&\r\n')}`, 'utf16le')],
    ['as a string of base64', base64],
    ['as a string in quotes, as JSON has it', `${JSON.stringify(base64).replaceAll('/', '\\/')}\n`],
    ['as base64 for URLs', file.toString('base64url')],
    ['in base64 with line ends written out, and a Ctrl-Z', `${base64.replace(/.{64}/g, '$&\\n')}\x1a`],
    ['in PEM without its END line', `-----BEGIN PKCS12-----\n${base64}\n`],
    ['in PEM without its BEGIN line', `${base64}\n-----END PKCS12-----\n`],
    ['in PEM with two labels', `-----BEGIN PKCS12-----\n${base64}\n-----END CERTIFICATE-----\n`],
    ['in PEM, as base64 for URLs', `-----BEGIN PKCS12-----\n${file.toString('base64url')}\n-----END PKCS12-----\n`],
    ['in base64 whose slashes alone were replaced', base64.replaceAll('/', '_')],
    ['as an ArrayBuffer', new Uint8Array(file).buffer],
    [
      'from old NSS, with a BMPString for PBKDF2',
      withBags([shroudedKeyBag(key, { password: encodePassword(PASSWORD).pkcs12 }), certBag(leaf.der)]),
    ],
    [
      'from old NSS, which called AES-256 AES-128',
      withBags([shroudedKeyBag(key, { aes: 2, keySize: 32 }), certBag(leaf.der)]),
    ],
    ['from certutil -encode', Buffer.from(der.toPEM('CERTIFICATE', file))],
    ['with PBMAC1 on SHA-512', made.sealed(safes, made.pbmac1(safes, { hash: 'sha512', keySize: 64 }))],
    ['with PBMAC1 on two hashes', made.sealed(safes, made.pbmac1(safes, { hash: 'sha256', prf: 'sha1' }))],
    ['with a plain key, and bags within bags', withBags([bag(6, sequence(bag(1, key), certBag(leaf.der)))])],
  ])('%s', async (_, bytes) => {
    const decoded = await open(bytes);
    expect(summary(decoded)).toEqual(summaryOf(leaf));
    expect(decoded).toMatchObject({ authenticated: true, skipped: [] });
  });
});

describe('passwords', () => {
  const absent = { pkcs12: Buffer.alloc(0), pbkdf2: Buffer.alloc(0) };
  const legacyFile = async (forKey, forMAC) => {
    const protection = { legacy: true, iterations: 2, saltLength: 8 };
    const encrypted = await writeEncrypted(key, 0x04, { ...protection, password: forKey });
    const content = sequence(data(sequence(bag(2, sequence(encrypted)), certBag(leaf.der))));
    return made.sealed(content, await writeMAC(content, { ...protection, password: forMAC }));
  };

  test.each([
    ['empty', encodePassword(''), encodePassword('')],
    ['absent', absent, absent],
    ['empty for the key and absent for the MAC', encodePassword(''), absent],
  ])('a password that is %s may be given as empty or left out', async (_, forKey, forMAC) => {
    const bytes = await legacyFile(forKey, forMAC);
    expect(summary(await decodePKCS12(bytes, ''))).toEqual(summaryOf(leaf));
    expect(summary(await decodePKCS12(bytes))).toEqual(summaryOf(leaf));
  });

  test('one that old OpenSSL widened byte by byte opens', async () => {
    const widened = encodePassword('pÃ¤ss');
    expect(summary(await decodePKCS12(await legacyFile(widened, widened), 'päss'))).toEqual(summaryOf(leaf));
  });

  test('one that node-forge wrote in Latin-1 opens, but not with another that has the same low bytes', async () => {
    const safe = data(sequence(shroudedKeyBag(key, { password: Buffer.from('päss', 'latin1') }), certBag(leaf.der)));
    const mac = await writeMAC(sequence(safe), { password: encodePassword('päss'), iterations: 2, saltLength: 8 });
    expect(summary(await decodePKCS12(made.sealed(sequence(safe), mac), 'päss'))).toEqual(summaryOf(leaf));
    await expect(decodePKCS12(made.withoutMAC(safe), 'pǤss')).rejects.toEqual(failure('ERR_INCORRECT_PASSWORD'));
  });

  test.each(['wrong', '', undefined, `${PASSWORD} `])('%j is incorrect', async (password) => {
    await expect(decodePKCS12(file, password)).rejects.toEqual(failure('ERR_INCORRECT_PASSWORD'));
  });

  test('a file with no MAC opens, and says so', async () => {
    const decoded = await open(made.withoutMAC(data(sequence(shroudedKeyBag(key), certBag(leaf.der)))));
    expect(summary(decoded)).toEqual(summaryOf(leaf));
    expect(decoded.authenticated).toBe(false);
  });

  test('with no MAC a wrong password is incorrect, even where it happens to give good padding', async () => {
    const bytes = made.withoutMAC(data(sequence(shroudedKeyBag(key))));
    const codes = new Set();
    for (let guess = 0; guess < 1000; guess++)
      codes.add(await decodePKCS12(bytes, `${guess}`).catch(({ code }) => code));
    expect([...codes]).toEqual(['ERR_INCORRECT_PASSWORD']);
  });
});

describe('bags', () => {
  test('attributes are read, and unknown ones kept', async () => {
    const name = element(0x1e, Buffer.from('Zoë 🔑\0', 'utf16le').swap16());
    const attributes = [attribute(`${PKCS}.9.20`, name), attribute(`${PKCS}.9.21`, octetString(Buffer.of(1, 2)))];
    const decoded = await open(withBags([certBag(leaf.der, ...attributes, attribute('1.2.3', integer(1), der.NULL))]));
    const [{ friendlyName, localKeyId, attributes: others }] = decoded.certificates;
    expect([friendlyName, hex(localKeyId)]).toEqual(['Zoë 🔑', '0102']);
    expect(others.map((each) => [each.oid, ...each.values.map(hex)])).toEqual([['1.2.3', '020101', '0500']]);
  });

  test('what is neither a key nor an X.509 certificate is listed', async () => {
    const sdsi = bag(3, sequence(oid(`${PKCS}.9.22.2`), explicit(0, element(0x16))));
    const decoded = await open(withBags([bag(5, sequence()), bag(4, sequence()), sdsi, certBag(leaf.der)]));
    expect(decoded.skipped).toEqual(['secretBag', 'crlBag', `${PKCS}.9.22.2`]);
    expect(summary(decoded)).toEqual({ keys: [], certificates: [leaf.sha256] });
  });

  test('a safe that takes several turns to decrypt', async () => {
    const secret = bag(5, octetString(Buffer.alloc(600_000)));
    const decoded = await open(made.withSafes(made.encryptedSafe(sequence(secret, certBag(leaf.der)))));
    expect(summary(decoded).certificates).toEqual([leaf.sha256]);
  });

  test('a certificate is not mistaken for one that it quotes', async () => {
    const quoting = createSelfSignedLeaf({ extensions: [{ oid: '1.2.3', value: Buffer.from(`\n${leaf.pem}`) }] });
    expect(summary(await open(withBags([certBag(quoting.der)]))).certificates).toEqual([quoting.sha256]);
  });
});

describe('errors', () => {
  test('the MAC is checked before anything behind it is read', async () => {
    const bytes = made.sealed(Buffer.from('not even ASN.1'));
    await expect(decodePKCS12(bytes, 'wrong')).rejects.toEqual(failure('ERR_INCORRECT_PASSWORD'));
    await expect(open(bytes)).rejects.toEqual(failure('ERR_DECRYPTION'));
  });

  test('a change to the contents fails the MAC', async () => {
    const bytes = await encodePKCS12({ certificates: [leaf.pem] }, PASSWORD, QUICK);
    bytes[300] ^= 1;
    await expect(open(bytes)).rejects.toEqual(failure('ERR_INCORRECT_PASSWORD', 'MAC does not match'));
  });

  const sha1MAC = (digest, iterations) =>
    sequence(sequence(sequence(oid('1.3.14.3.2.26')), octetString(digest)), octetString(key), integer(iterations));

  test.each([
    ['nothing', Buffer.alloc(0), 'empty'],
    ['PEM', Buffer.from(leaf.keyPEM + leaf.pem), 'it is PEM'],
    ['a certificate', leaf.der, 'may be a certificate'],
    ['a key', key, 'may be a private key'],
    ['a web page', Buffer.from('<html>'), 'neither ASN.1 nor base64'],
    ['half a file', file.subarray(0, 400), 'cut short'],
    [
      'a MAC left outside the file',
      Buffer.concat([sequence(integer(3), data(safes)), made.pbmac1(safes)]),
      'after the end',
    ],
    ['an empty MAC', made.sealed(safes, sha1MAC(Buffer.alloc(0), 1)), 'wrong length'],
    ['no iterations', made.sealed(safes, sha1MAC(Buffer.alloc(20), 0)), 'zero'],
    ['PBMAC1 with no key length', made.sealed(safes, made.pbmac1(safes, { keySize: null })), 'no key length'],
    ['a part that decrypts to half a key', withBags([shroudedKeyBag(key.subarray(0, 70))]), 'that part is damaged'],
    ['a short IV', withBags([shroudedKeyBag(key, { iv: Buffer.alloc(8) })]), 'initialization vector'],
    ['a key length that is not the cipher’s', withBags([shroudedKeyBag(key, { keySize: 16 })]), 'key length'],
    ['a broken certificate', withBags([certBag(leaf.der.subarray(0, 99))]), 'certificate is malformed'],
    [
      'a broken key',
      withBags([bag(1, sequence(integer(0), sequence(oid('1.3.101.112')), octetString(key)))]),
      'key is malformed',
    ],
  ])('%s is damaged data', async (_, bytes, message) => {
    await expect(open(bytes)).rejects.toEqual(failure('ERR_DECRYPTION', message));
  });

  test.each([
    ['password of its own', withBags([shroudedKeyBag(key, { password: 'other' })])],
    [
      'curve 1.2.3.4',
      withBags([bag(1, sequence(integer(0), sequence(oid('1.2.840.10045.2.1'), oid('1.2.3.4')), octetString(key)))]),
    ],
    [
      'source of salt 1.2.3.4',
      withBags([
        bag(
          2,
          sequence(
            sequence(oid(`${PKCS}.5.13`), sequence(sequence(oid(`${PKCS}.5.12`), sequence(sequence(oid('1.2.3.4')))))),
          ),
        ),
      ]),
    ],
    ['JKS', Buffer.from('feedfeed00000002', 'hex')],
    ['signedData', sequence(integer(3), sequence(oid(`${PKCS}.7.2`)))],
    ['envelopedData', made.withSafes(sequence(oid(`${PKCS}.7.3`)))],
    ['RC4-128', withBags([bag(2, sequence(sequence(oid(`${PKCS}.12.1.1`))))])],
    ['scheme 1.2.3.4', withBags([bag(2, sequence(sequence(oid('1.2.3.4'))))])],
    ['key algorithm 1.2.3.4', withBags([bag(1, sequence(integer(0), sequence(oid('1.2.3.4')), octetString(key)))])],
    ['PBMAC1 with a key of 1 bytes', made.sealed(safes, made.pbmac1(safes, { keySize: 1 }))],
    ['PBMAC1 with a key of 999999 bytes', made.sealed(safes, made.pbmac1(safes, { keySize: 999_999 }))],
  ])('%s is named as not implemented', async (name, bytes) => {
    await expect(open(bytes)).rejects.toEqual(failure('ERR_NOT_IMPLEMENTED', name));
  });

  test('arguments of the wrong type are refused, and not shown', async () => {
    await expect(open('server.pfx')).rejects.toEqual(failure('ERR_INVALID_ARGUMENT', 'Uint8Array, got string'));
    await expect(decodePKCS12(file, 1234)).rejects.toEqual(failure('ERR_INVALID_ARGUMENT', /got number\.$/));
  });
});
