import { createPublicKey, createSecretKey } from 'node:crypto';
import { describe, expect, test } from '@jest/globals';
import { createIntermediate, der, generateKey } from '@x/test-pki';
import { parseCertificate } from '@x/verify';
import { encodeSCTList, logId, verifySCT } from '../../src/index.js';
import { announce, ders, issuer, newLeaf, precertificateSigner, root } from '../support/pki.js';
import { sha256 } from '../support/rfc6962.js';
import { precertEntry, signSCT, sized, spki, x509Entry } from '../support/sct.js';

const [key, otherKey] = [generateKey('P-256'), generateKey('P-256')];
const publicKey = createPublicKey(key);
const code = (expected) => expect.objectContaining({ code: expected });
const serialize = (sct) => Buffer.from(encodeSCTList([sct])).subarray(4);

/** What a log signs for a precertificate is the TBSCertificate of the same certificate, issued without CT. */
const sctFor = (announced, logKey = key) =>
  signSCT(logKey, precertEntry(issuer, parseCertificate(announced.plain().der).tbs));

describe('logId', () => {
  const pem = publicKey.export({ type: 'spki', format: 'pem' });

  test('is the SHA-256 of the public key, whatever form the key has', () => {
    const saved = Buffer.from(`\uFEFF${pem.replaceAll('\n', '\r\n')}`, 'utf16le');
    const forms = [key, publicKey, pem, saved, spki(key), `${spki(key).toString('base64')}\n`];
    expect(new Set(forms.map(logId))).toEqual(new Set([sha256(spki(key)).toString('base64')]));
  });

  test.each([['not a key'], [Buffer.of(0x30, 0)], [createSecretKey(Buffer.of(1))], [undefined]])(
    'refuses %p',
    (bad) => {
      expect(() => logId(bad)).toThrow(code('ERR_UNSUPPORTED_KEY'));
    },
  );
});

describe('an SCT given apart', () => {
  const leaf = newLeaf();
  const sct = signSCT(key, x509Entry(leaf), { extensions: Buffer.from('signed too') });

  const theirs = signSCT(otherKey, x509Entry(leaf));

  test.each([
    ['JSON', sct],
    ['the text of JSON', `\uFEFF${JSON.stringify(sct)}\r\n`],
    ['bytes', serialize(sct)],
    ['base64', serialize(sct).toString('base64')],
    ['one of an array', [theirs, serialize(sct)]],
    ['a short TLS list', encodeSCTList(sct)],
    ['one of a long TLS list', encodeSCTList([theirs, theirs, sct])],
  ])('verifies as %s, and is returned as JSON', (_, given) => {
    expect(verifySCT(leaf.pem, { publicKey, sct: given })).toEqual(sct);
  });

  test('is not taken for a list when its first bytes are its length', () => {
    const bytes = serialize(sct);
    bytes.writeUInt16BE(bytes.length - 2);
    expect(() => verifySCT(leaf.der, { publicKey, sct: bytes })).toThrow(code('ERR_WRONG_LOG'));
  });

  test.each([
    [{ sct: [] }, 'ERR_NO_SCT'],
    [{ sct: '' }, 'ERR_MALFORMED_SCT'],
    [{ sct: '<html>' }, 'ERR_MALFORMED_SCT'],
    [{ sct: null }, 'ERR_MALFORMED_SCT'],
    [{ scts: [] }, 'ERR_INVALID_OPTION'],
  ])('cannot be %j', (options, expected) => {
    expect(() => verifySCT(leaf.der, { publicKey, ...options })).toThrow(code(expected));
  });

  test('may come from an RSA log, but from no weaker or other kind', () => {
    const rsa = generateKey('rsa-2048');
    expect(verifySCT(leaf.der, { publicKey: rsa, sct: signSCT(rsa, x509Entry(leaf)) }).id).toBe(logId(rsa));
    for (const other of [generateKey('rsa-1024'), generateKey('P-384')]) {
      const options = { publicKey: other, sct: signSCT(other, x509Entry(leaf)) };
      expect(() => verifySCT(leaf.der, options)).toThrow(code('ERR_UNSUPPORTED_KEY'));
    }
  });

  const withAlgorithms = (...bytes) =>
    Buffer.concat([Buffer.from(bytes), Buffer.from(sct.signature, 'base64').subarray(2)]).toString('base64');

  test.each([
    ['another time', { timestamp: sct.timestamp + 1 }, 'ERR_BAD_SCT_SIGNATURE'],
    ['other extensions', { extensions: '' }, 'ERR_BAD_SCT_SIGNATURE'],
    ['another hash', { signature: withAlgorithms(2, 3) }, 'ERR_BAD_SCT_SIGNATURE'],
    ['another algorithm', { signature: withAlgorithms(4, 1) }, 'ERR_BAD_SCT_SIGNATURE'],
    ["another certificate's signature", signSCT(key, x509Entry(issuer)), 'ERR_BAD_SCT_SIGNATURE'],
    ["another log's ID", { id: logId(otherKey) }, 'ERR_WRONG_LOG'],
    ['another version', { sct_version: 1 }, 'ERR_MALFORMED_SCT'],
    ['a time in a string', { timestamp: String(sct.timestamp) }, 'ERR_MALFORMED_SCT'],
    ['a signature that is not base64', { signature: `${sct.signature}!` }, 'ERR_MALFORMED_SCT'],
  ])('is refused with %s', (_, change, expected) => {
    expect(() => verifySCT(leaf.der, { publicKey, sct: { ...sct, ...change } })).toThrow(code(expected));
  });

  test('is refused before its own time', () => {
    const at = (time) => () => verifySCT(leaf.der, { publicKey, sct, time: new Date(time) });
    expect(at(sct.timestamp)()).toEqual(sct);
    expect(at(sct.timestamp - 1)).toThrow(code('ERR_SCT_IN_FUTURE'));
    expect(verifySCT(leaf.der, { publicKey, sct, time: sct.timestamp })).toEqual(sct);
    expect(at(Number.NaN)).toThrow(code('ERR_INVALID_OPTION'));
  });
});

describe("a precertificate's SCT", () => {
  const signer = precertificateSigner(issuer);
  const KEY_IDENTIFIER = '2.5.29.35';

  test('verifies with the issuer, which it needs', () => {
    const announced = announce(issuer, issuer, { extensions: [{ oid: '1.2.3.4', value: der.NULL }] });
    const options = { publicKey, sct: sctFor(announced) };
    expect(verifySCT(ders(announced.precertificate, issuer), options)).toEqual(options.sct);
    expect(() => verifySCT(announced.precertificate.der, options)).toThrow(code('ERR_ISSUER_REQUIRED'));
  });

  test.each([
    ['with an authority key identifier', []],
    ['without one', [KEY_IDENTIFIER]],
    [
      'with no extension but the poison',
      [KEY_IDENTIFIER, '2.5.29.14', '2.5.29.15', '2.5.29.17', '2.5.29.19', '2.5.29.37'],
    ],
  ])('names the real CA when a signing certificate signed it, %s', (_, omit) => {
    const announced = announce(issuer, signer, { omit });
    const options = { publicKey, sct: sctFor(announced) };
    expect(verifySCT(ders(announced.precertificate, signer, issuer), options)).toEqual(options.sct);
    expect(() => verifySCT(ders(announced.precertificate, signer), options)).toThrow(code('ERR_ISSUER_REQUIRED'));
  });

  test("cannot be checked if the signing certificate does not identify the real CA's key", () => {
    const anonymous = precertificateSigner(issuer, { omit: [KEY_IDENTIFIER] });
    const announced = announce(issuer, anonymous);
    const chain = ders(announced.precertificate, anonymous, issuer);
    expect(() => verifySCT(chain, { publicKey, sct: sctFor(announced) })).toThrow(code('ERR_INVALID_PRECERTIFICATE'));
  });
});

describe('an embedded SCT', () => {
  const announced = announce();
  const [ours, theirs] = [sctFor(announced), sctFor(announced, otherKey)];
  const check = (certificate, ca = issuer) => verifySCT(certificate.pem + ca.pem, { publicKey });

  test('is found among those of other logs and later versions, and beside a bad one', () => {
    expect(check(announced.issue(theirs, { ...ours, timestamp: 1 }, ours))).toEqual(ours);
    const list = sized(2, Buffer.concat([sized(2, Buffer.of(1, 2, 3)), sized(2, serialize(ours))]));
    expect(check(announced.withList(list))).toEqual(ours);
  });

  test("may be given apart too, but a precertificate's SCT counts only where it is embedded", () => {
    const certificate = announced.issue(ours);
    const apart = (leaf, sct) => verifySCT(ders(leaf, issuer), { publicKey, sct });
    const later = signSCT(key, x509Entry(certificate));
    expect([apart(certificate, ours), apart(certificate, later)]).toEqual([ours, later]);
    expect(() => apart(announced.issue(theirs), ours)).toThrow(code('ERR_BAD_SCT_SIGNATURE'));
  });

  test('binds the certificate and the key of its issuer', () => {
    const namesake = createIntermediate(root, { subject: issuer.subject });
    expect(() => check(announce().issue(ours))).toThrow(code('ERR_BAD_SCT_SIGNATURE'));
    expect(() => check(announced.issue(ours), namesake)).toThrow(code('ERR_BAD_SCT_SIGNATURE'));
    expect(() => verifySCT(announced.issue(ours).der, { publicKey })).toThrow(code('ERR_ISSUER_REQUIRED'));
  });

  test('must be there, from this log, in a list that can be read', () => {
    expect(() => check(newLeaf())).toThrow(code('ERR_NO_SCT'));
    expect(() => check(announced.issue(theirs))).toThrow(code('ERR_NO_SCT'));
    expect(() => check(announced.withList(Buffer.of(0, 0)))).toThrow(code('ERR_MALFORMED_SCT'));
    expect(() => encodeSCTList([])).toThrow(code('ERR_INVALID_OPTION'));
  });
});
