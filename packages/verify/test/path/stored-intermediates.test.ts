import { createIntermediate, createLeaf, createRoot, daysFromNow, der } from '@x/test-pki';
import { verifyPath } from '@x/verify';
import { errorOf, outcome, storeOf, verdict } from '../outcome.js';

const root = createRoot();
const upper = createIntermediate(root);
const lower = createIntermediate(upper, { subject: 'Lower' });
const leaf = createLeaf(lower);

test('complete a chain, alone or with those that are given', () => {
  const bare = storeOf(root);
  expect(verdict([leaf, root], { roots: bare.withIntermediates(lower.pem + upper.pem) })).toBe('ok');
  expect(verdict([leaf, lower, root], { roots: bare.withIntermediates([upper.der]) })).toBe('ok');
  expect(verdict([leaf, root], { roots: bare })).toBe('ERR_UNKNOWN_ISSUER');
});

test('add up, and outlive more roots and blocks', () => {
  const roots = storeOf().withIntermediates(lower.der).withBlocked([]).withIntermediates(upper.der).with([root.der]);
  expect(verdict([leaf, root], { roots })).toBe('ok');
});

test('are never anchors', () => {
  const roots = storeOf().withIntermediates([lower.der, upper.der, root.der]);
  expect([verdict([leaf, root], { roots }), roots.size]).toEqual(['ERR_UNKNOWN_ISSUER', 0]);
});

test('go round an intermediate that is expired or blocked', () => {
  const again = { subject: 'Lower', key: lower.privateKey };
  const expired = createIntermediate(root, { ...again, notBefore: daysFromNow(-9), notAfter: daysFromNow(-2) });
  const blocked = createIntermediate(root, again);
  const roots = storeOf(root).withBlocked([blocked.der]).withIntermediates([lower.der, upper.der]);
  expect([expired, blocked].map((sent) => verdict([leaf, sent, root], { roots }))).toEqual(['ok', 'ok']);
});

test('do not fill a gap in a given path', () => {
  const roots = storeOf(root).withIntermediates(upper.der);
  expect(outcome(() => verifyPath([leaf.der, lower.der], { host: null, roots }))).toBe('ERR_UNKNOWN_ISSUER');
});

test('one that cannot be read is named, and there is no store', () => {
  const { code, message } = errorOf(() =>
    storeOf().withIntermediates([upper.pem, der.toPEM('CERTIFICATE', der.sequence())]),
  );
  expect([code, message]).toEqual(['ERR_MALFORMED_DER', expect.stringMatching(/^Intermediate 2: /)]);
});
