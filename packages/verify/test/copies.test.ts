// Objects of one copy of the package, given to another.
import { jest } from '@jest/globals';
import { createIntermediate, createLeaf, createRoot } from '@x/test-pki';
import { createCrl } from '@x/test-pki/crl';
import { createFilter, embeddedSCTs } from '@x/test-pki/crlite';
import { TrustStore, VerifyError } from '@x/verify';
import { asRoot, verdict } from './outcome.js';

let other;
beforeAll(() =>
  jest.isolateModulesAsync(async () => {
    other = {
      ...(await import('@x/verify')),
      ...(await import('@x/verify/revocation')),
    };
  }),
);

const root = createRoot();
const ca = createIntermediate(root);
const leaf = createLeaf(ca);
const distrusted = asRoot(root, { kind: 'distrust-after', date: '2020-01-01T00:00:00Z' });

test('a store keeps its constraints, blocks and intermediates', () => {
  expect(other.TrustStore).not.toBe(TrustStore);
  const plain = new other.TrustStore([root.pem]).withIntermediates(ca.pem);
  const stores = [plain, plain.withBlocked([ca.pem]), plain.with([distrusted])];
  expect(stores.map((roots) => verdict([leaf, root], { roots }))).toEqual([
    'ok',
    'ERR_REVOKED',
    'ERR_DISTRUSTED_AFTER',
  ]);
});

test('a store with only the public methods of version 1.0 keeps its constraints', () => {
  const under = (anchor) => {
    const store = new other.TrustStore([anchor]);
    const roots = { certificates: () => store.certificates(), constraintsOf: (each) => store.constraintsOf(each) };
    return verdict([leaf, ca, root], { roots });
  };
  expect([under(root.pem), under(distrusted)]).toEqual(['ok', 'ERR_DISTRUSTED_AFTER']);
});

test('a CRLSet is followed through its replacements', () => {
  const crls = new other.CRLSet([createCrl(ca)]);
  expect(verdict([leaf, ca], { crls })).toBe('ok');
  crls.replace([createCrl(ca, { revoked: [leaf] })]);
  expect(verdict([leaf, ca], { crls })).toBe('ERR_REVOKED');
});

test('a CRLite is asked', () => {
  const log = { id: Buffer.alloc(32), from: 1, to: 1 };
  const logged = createLeaf(ca, { extensions: [embeddedSCTs({ log: log.id, time: 1 })] });
  const crlite = new other.CRLite([createFilter({ logs: [log], issuers: [{ issuer: ca, revoked: [logged] }] })]);
  expect([logged, leaf].map((each) => verdict([each, ca], { crlite }))).toEqual(['ERR_REVOKED', 'ok']);
});

test('instanceof holds, but not for a subclass or a stranger', () => {
  class Special extends VerifyError {}
  const error = new other.VerifyError('ERR_EXPIRED', 'expired');
  expect([error instanceof VerifyError, new other.TrustStore([]) instanceof TrustStore]).toEqual([true, true]);
  expect([error instanceof Special, new Special('ERR_EXPIRED', '') instanceof Special]).toEqual([false, true]);
  for (const stranger of [null, 'text', {}, Object.assign(new Error(), { name: 'VerifyError' })]) {
    expect([stranger instanceof VerifyError, stranger instanceof TrustStore]).toEqual([false, false]);
  }
});
