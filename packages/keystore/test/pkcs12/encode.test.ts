import { createPublicKey, X509Certificate } from 'node:crypto';
import { describe, expect, test } from '@jest/globals';
import { decodePKCS12, encodePKCS12, encodeTrustStore } from '@x/keystore';
import { createLeaf, createRoot } from '@x/test-pki';
import { trustedPEM } from '@x/test-pki/forms';
import { parseCertificate } from '@x/verify';
import { openPKCS12 } from '../../src/pkcs12/decode.js';
import { failure, hex, QUICK, summary, summaryOf } from '../expectations.js';

const root = createRoot({ subject: 'Root' });
const [leaf, other] = [createLeaf(root), createLeaf(root)];
const contents = { keys: [leaf.privateKey], certificates: [leaf.pem] };
const roundTrip = async (input) => decodePKCS12(await encodePKCS12(input, 'p', QUICK), 'p');

describe('encodePKCS12', () => {
  test.each([
    [undefined, 'HMAC with sha256 100000', 'aes-256-cbc, PBES2 with sha256 100000'],
    [{ legacy: true, iterations: 7 }, 'HMAC with sha1 7', 'des-ede3-cbc, PKCS#12 PBE with sha1 7'],
  ])('with the options %j uses %s and %s', async (options, expectedMAC, expectedCipher) => {
    const { mac, encryptions } = await openPKCS12(await encodePKCS12(contents, 'p', options), 'p');
    const used = [mac, ...encryptions].map(({ algorithm, iterations }) => `${algorithm} ${iterations}`);
    expect(used).toEqual([expectedMAC, expectedCipher, expectedCipher]);
  });

  test('never writes the same bytes twice', async () => {
    expect(await encodePKCS12(contents, 'p', QUICK)).not.toEqual(await encodePKCS12(contents, 'p', QUICK));
  });

  test.each([
    ['PEM', leaf.keyPEM, [leaf.pem + root.pem]],
    ['DER', leaf.privateKey.export({ type: 'sec1', format: 'der' }), [leaf.der, root.der]],
    ['parsed objects', leaf.privateKey, [new X509Certificate(leaf.der), parseCertificate(root.der)]],
  ])('takes %s', async (_, key, certificates) => {
    expect(summary(await roundTrip({ keys: [key], certificates }))).toEqual(summaryOf(leaf, root));
  });

  test('gives each key and its certificate one ID and one name, and leaves its input alone', async () => {
    const { keys, certificates } = await roundTrip({
      keys: [Object.freeze({ value: leaf.privateKey, friendlyName: 'one' }), other.privateKey],
      certificates: [root.pem, Object.freeze({ value: other.pem, friendlyName: 'two' }), leaf.pem],
    });
    const labels = (entries) => entries.map((each) => [each.friendlyName, hex(each.localKeyId)]);
    const [one, two] = labels(keys);
    expect(labels(certificates)).toEqual([[undefined, undefined], two, one]);
    expect([one[0], two[0]]).toEqual(['one', 'two']);
    expect(one[1]).not.toBe(two[1]);
  });

  const labelled = (labels) => ({ certificates: [{ value: leaf.pem, ...labels }] });

  test.each([
    [{}, 'p', QUICK, 'nothing to write'],
    [contents, undefined, QUICK, 'password'],
    [contents, 'p', { iterations: 0 }, 'iterations'],
    [contents, 'p', { iterations: 5_000_001 }, 'iterations'],
    [contents, 'p', { saltLength: 7 }, 'saltLength'],
    [{ keys: [createPublicKey(leaf.privateKey)] }, 'p', QUICK, 'public key'],
    [{ keys: [leaf.pem] }, 'p', QUICK, 'Cannot read a private key'],
    [{ certificates: leaf.pem }, 'p', QUICK, 'an array'],
    [{ certificates: [null] }, 'p', QUICK, 'got null'],
    [labelled({ localKeyId: '01' }), 'p', QUICK, 'localKeyId'],
    [labelled({ attributes: [{ oid: 'name', values: [] }] }), 'p', QUICK, 'object identifier'],
    [labelled({ attributes: [{ oid: '1.2.3', values: [Buffer.from('text')] }] }), 'p', QUICK, 'encoded ASN.1'],
    [labelled({ attributes: [{ oid: '1.2.840.113549.1.9.20', values: [] }] }), 'p', QUICK, 'their own fields'],
  ])('refuses bad input, case %#', async (input, password, options, message) => {
    await expect(encodePKCS12(input, password, options)).rejects.toEqual(failure('ERR_INVALID_ARGUMENT', message));
  });

  test('refuses to write what could not be opened', async () => {
    const writing = encodePKCS12({ keys: Array(4).fill(leaf.privateKey) }, 'p', { iterations: 5_000_000 });
    await expect(writing).rejects.toEqual(failure('ERR_LIMIT_EXCEEDED', 'iterations'));
    const crowded = labelled({ attributes: [{ oid: '1.2.3', values: Array(64).fill(Buffer.of(5, 0)) }] });
    await expect(encodePKCS12(crowded, 'p', QUICK)).rejects.toEqual(failure('ERR_LIMIT_EXCEEDED', 'attributes'));
  });
});

describe('encodeTrustStore', () => {
  const stored = async (anchors, options?) =>
    (await decodePKCS12(await encodeTrustStore(anchors, 'p', { ...QUICK, ...options }), 'p')).certificates;
  const names = async (anchors, options?) => (await stored(anchors, options)).map((each) => each.friendlyName);

  test('marks a certificate as trusted, once, however often it is rewritten', async () => {
    const [{ attributes }] = await stored(await stored([root.pem]));
    expect(attributes.map(({ oid, values }) => [oid, ...values.map(hex)])).toEqual([
      ['2.16.840.1.113894.746875.1.1', '0604551d2500'],
    ]);
  });

  test('writes a certificate once, and keeps apart aliases that differ only in case', async () => {
    const twin = createRoot({ subject: 'ROOT' });
    expect(await names([root.pem, twin.pem, root.der])).toEqual(['Root', `ROOT ${twin.sha256.slice(0, 8)}`]);
  });

  test('takes a constrained root only when told to, and never one whose constraint is unknown', async () => {
    const roots = [[], [{ kind: 'distrust-after' }], [{ kind: 'unknown' }], [{ kind: 'from-the-future' }]].map(
      (constraints) => ({ label: constraints[0]?.kind ?? 'free', pem: createRoot().pem, constraints }),
    );
    expect(await names(roots)).toEqual(['free']);
    expect(await names(roots, { includeConstrained: true })).toEqual(['free', 'distrust-after']);
    await expect(names(roots.slice(1))).rejects.toEqual(failure('ERR_INVALID_ARGUMENT', 'at least one'));
  });

  test('leaves out a root that another input rejects', async () => {
    const bundle = trustedPEM(root, { reject: ['serverAuth'] }) + createRoot({ subject: 'Kept' }).pem;
    const asRoot = { label: 'Root', pem: root.pem, constraints: [] };
    for (const form of [bundle, Buffer.from(bundle), new TextEncoder().encode(bundle).buffer, { value: bundle }]) {
      expect(await names([asRoot, form, new X509Certificate(root.der)])).toEqual(['Kept']);
    }
  });

  test('sees the constraints of a root that is given an alias', async () => {
    const entries = [[], [{ kind: 'distrust-after' }]].map((constraints, index) => {
      const { pem, der } = createRoot();
      return { value: { label: 'Root', pem, der, constraints }, friendlyName: `alias ${index}` };
    });
    expect(await names(entries)).toEqual(['alias 0']);
  });
});
