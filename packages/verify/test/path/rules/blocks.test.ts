import { readFileSync } from 'node:fs';
import { blocked } from '@x/onecrl';
import { createIntermediate, createLeaf, createRoot, daysFromNow, ext, hasShared, sharedPath } from '@x/test-pki';
import { keyBlock, serialBlock } from '@x/test-pki/blocks';
import { createCrl } from '@x/test-pki/crl';
import { parseCertificate, TrustStore, verify, verifyPath } from '@x/verify';
import { isBlockedIssuer } from '../../../src/path/rules/blocks.js';
import { copyBlock } from '../../../src/revocation/block.js';
import { BlockList } from '../../../src/revocation/block-list.js';
import { errorOf, outcome, storeOf, verdict, verifyChain } from '../../outcome.js';

const [root, otherRoot] = [createRoot(), createRoot()];
const ca = createIntermediate(root, { subject: 'Issuing CA' });
const crossSigned = createIntermediate(otherRoot, { subject: 'Issuing CA', key: ca.privateKey });
const leaf = createLeaf(ca);
const chain = [leaf, ca, root];
const without = (...blocks) => ({ roots: storeOf(root, otherRoot).withBlocked(blocks) });

describe.each([
  ['issuer and serial', serialBlock],
  ['subject and key', keyBlock],
  ['PEM', ({ pem }) => pem],
  ['a parsed certificate', ({ der }) => parseCertificate(der)],
])('a block by %s', (_, blockOf) => {
  test.each([
    ['leaf', leaf],
    ['intermediate', ca],
    ['anchor', root],
  ])('refuses the %s, in a search and in a given path', (place, target) => {
    const options = { host: null, ...without(blockOf(target)) };
    for (const action of [() => verifyChain(chain, options), () => verifyPath([leaf.der, ca.der], options)]) {
      const error = errorOf(action);
      expect([error.code, error.certificate.sha256]).toEqual(['ERR_REVOKED', target.sha256]);
      expect(isBlockedIssuer(error)).toBe(place !== 'leaf');
    }
  });

  test('leaves other certificates alone', () => {
    expect(verdict(chain, without(blockOf(createIntermediate(root, { subject: 'Issuing CA' }))))).toBe('ok');
  });
});

test('a block spoils only the paths through it, in whatever order they are tried', () => {
  for (const intermediates of [
    [ca.der, crossSigned.der],
    [crossSigned.der, ca.der],
  ]) {
    const issuerWithout = (block) => verifyChain(chain, { intermediates, ...without(block) }).chain[1].sha256;
    expect([issuerWithout(ca.pem), issuerWithout(crossSigned.pem)]).toEqual([crossSigned.sha256, ca.sha256]);
    expect(verdict(chain, { intermediates, ...without(keyBlock(ca)) })).toBe('ERR_REVOKED');
  }
});

test('a blocked namesake that did not sign the leaf is not blamed', () => {
  const namesake = createIntermediate(root, { subject: 'Issuing CA' });
  expect(verdict([leaf, namesake, root], without(namesake.pem))).toBe('ERR_UNKNOWN_ISSUER');
});

test("the leaf's own fault says more than a blocked path beside a clear one", () => {
  const expired = createLeaf(ca, { notBefore: daysFromNow(-9), notAfter: daysFromNow(-2) });
  expect(verdict([expired, ca, crossSigned, root], without(ca.pem))).toBe('ERR_EXPIRED');
  const crls = [createCrl(otherRoot), createCrl(ca, { revoked: [leaf] })];
  const error = errorOf(() => verifyChain([leaf, ca, crossSigned, root], { crls, ...without(ca.pem) }));
  expect([error.code, error.certificate.sha256, isBlockedIssuer(error)]).toEqual(['ERR_REVOKED', leaf.sha256, false]);
});

test('the same serial number from another issuer is another certificate', () => {
  expect(verdict(chain, without(createIntermediate(otherRoot, { serial: ca.serial }).pem))).toBe('ok');
});

test('a certificate blocks its twin with another signature', () => {
  const twin = createIntermediate(root, { subject: 'Issuing CA', key: ca.privateKey, serial: ca.serial });
  expect(twin.sha256).not.toBe(ca.sha256);
  expect(verdict([leaf, twin, root], without(ca.pem))).toBe('ERR_REVOKED');
});

test('the leading zero of a serial number counts, and the padding of base64 does not', () => {
  const high = createLeaf(root, { serial: 0x80n });
  const under = (serialNumber) => verdict([high, root], without({ ...serialBlock(high), serialNumber }));
  expect(['AIA=', 'AIA', 'gA=='].map(under)).toEqual(['ERR_REVOKED', 'ERR_REVOKED', 'ok']);
});

test('a version 1 certificate can be blocked', () => {
  const old = createRoot({ version: 1 });
  expect(verdict([createLeaf(old), old], { roots: storeOf(old).withBlocked([serialBlock(old)]) })).toBe('ERR_REVOKED');
});

test('a blocked certificate signs no CRL', () => {
  const signer = createIntermediate(root, { subject: 'Issuing CA', extensions: [ext.keyUsage('cRLSign')] });
  const under = (options) =>
    verdict([leaf, ca, signer, root], { crls: [createCrl(root), createCrl(signer)], ...options });
  expect([under(without()), under(without(signer.pem))]).toEqual(['ok', 'ERR_REVOCATION_UNKNOWN']);
});

test('blocks add up, outlive every other change, and leave the first store as it was', () => {
  const first = storeOf(root);
  const block = serialBlock(ca);
  const last = first
    .withBlocked([block])
    .withBlocked(crossSigned.pem)
    .withIntermediates(ca.pem)
    .with([ca.pem, otherRoot.pem]);
  block.serialNumber = 'AA==';
  expect(verdict([leaf, ca, crossSigned, root], { roots: last })).toBe('ERR_REVOKED');
  expect(verdict(chain, { roots: first })).toBe('ok');
});

test.each([
  ['an unknown kind', [{ kind: 'fingerprint', sha256: 'AA==' }], 'kind'],
  ['a missing field', [{ kind: 'issuer-serial', issuer: 'MAA=' }], 'serialNumber'],
  ['a name as text', [{ ...serialBlock(ca), issuer: 'CN=Root' }], 'issuer'],
  ['a hash in hex', [ca.pem, { ...keyBlock(ca), publicKeySha256: ca.sha256 }], 'Entry 2'],
  ['a block without a list around it', serialBlock(ca), 'iterable'],
])('refuses %s', (_, blocks, named) => {
  const { code, message } = errorOf(() => storeOf(root).withBlocked(blocks));
  expect([code, message]).toEqual(['ERR_INVALID_ARGUMENT', expect.stringContaining(named)]);
});

test("OneCRL's blocks are in canonical base64, since they are looked up as they come", () => {
  expect(blocked().map(copyBlock)).toEqual(blocked());
});

test("Mozilla's store has OneCRL's blocks, and its error says so", () => {
  const { issuer, serialNumber } = blocked().find(
    (each) => each.kind === 'issuer-serial' && /^[B-Z]/.test(each.serialNumber),
  );
  const namesake = createRoot({ subject: Buffer.from(issuer, 'base64') });
  const serial = BigInt(`0x${Buffer.from(serialNumber, 'base64').toString('hex')}`);
  const listed = createIntermediate(namesake, { subject: 'Listed CA', serial });
  const path = [createLeaf(listed), listed, namesake];
  expect(verdict(path)).toBe('ok');
  const { code, message } = errorOf(() => verifyChain(path, { roots: TrustStore.mozilla().with([namesake.pem]) }));
  expect([code, message]).toEqual(['ERR_REVOKED', expect.stringMatching(/^"Listed CA" is blocked by OneCRL/)]);
  expect(errorOf(() => verifyChain(chain, without(ca.pem))).message).toMatch('a list that this program gave');
});

(hasShared('revocation', 'real blocks') ? describe : describe.skip)('real blocks', () => {
  const read = (name) => JSON.parse(readFileSync(sharedPath('revocation', 'onecrl', name), 'utf8'));
  const blocksOf = (day) =>
    read(`${day}.json`).data.map(({ issuerName: issuer, serialNumber, subject, pubKeyHash: publicKeySha256 }) =>
      issuer ? { kind: 'issuer-serial', issuer, serialNumber } : { kind: 'subject-key', subject, publicKeySha256 },
    );

  test.each(['2026-05-08', '2026-11-19'])('the list of %s blocks the CAs that a separate matcher finds', (day) => {
    const empty = new TrustStore([]).withBlocked(blocksOf(day));
    for (const { name, pem, issuer, time, blockedBy } of read('cas.json')) {
      const options = { host: null, purpose: 'any', legacyAlgorithms: true, time: new Date(time) };
      const result = outcome(() => verify(pem, { ...options, roots: empty.with([issuer]) }));
      expect([name, result]).toEqual([name, blockedBy[day] ? 'ERR_REVOKED' : 'ok']);
    }
  });

  test('real chains are refused, or go round the block', () => {
    const empty = new TrustStore([]).withBlocked(blocksOf('2026-11-19'));
    for (const { leaf, host, intermediates, roots, time, expected } of read('chains.json')) {
      const result = outcome(() =>
        verify(leaf, { host, intermediates, time: new Date(time), roots: empty.with(roots) }),
      );
      expect([host, result]).toEqual([host, expected === 'valid' ? 'ok' : expected]);
    }
  });
});

test('blocks that share a serial number or a subject all hold', () => {
  const twin = createIntermediate(otherRoot, { subject: 'Issuing CA', serial: ca.serial });
  for (const blockOf of [serialBlock, keyBlock]) {
    const options = without(blockOf(ca), blockOf(twin));
    const verdicts = [verdict(chain, options), verdict([createLeaf(twin), twin, otherRoot], options)];
    expect(verdicts).toEqual(['ERR_REVOKED', 'ERR_REVOKED']);
  }
});

test('a kind of block that a later @x/onecrl may bring is an error, and never passed over', () => {
  expect(outcome(() => new BlockList([{ kind: 'fingerprint' }]).has(leaf.der))).toBe('ERR_INVALID_ARGUMENT');
});
