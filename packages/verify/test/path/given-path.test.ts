import { createIntermediate, createLeaf, createRoot, daysFromNow, der } from '@x/test-pki';
import { verify, verifyPath } from '@x/verify';
import { outcome, storeOf } from '../outcome.js';

const root = createRoot();
const upper = createIntermediate(root);
const lower = createIntermediate(upper);
const leaf = createLeaf(lower);
const follow = (path, options) =>
  verifyPath(
    path.map(({ der }) => der),
    { host: null, roots: storeOf(root), ...options },
  );

test('the root is optional', () => {
  const expected = [leaf, lower, upper, root].map(({ sha256 }) => sha256);
  expect(follow([leaf, lower, upper]).chain.map(({ sha256 }) => sha256)).toEqual(expected);
  expect(follow([leaf, lower, upper, root]).chain.map(({ sha256 }) => sha256)).toEqual(expected);
});

test.each([
  ['out of order', [leaf, upper, lower, root], 'ERR_UNKNOWN_ISSUER'],
  ['with a gap', [leaf, upper], 'ERR_UNKNOWN_ISSUER'],
  ['too short', [leaf, lower], 'ERR_UNKNOWN_ISSUER'],
  ['with one that is not used', [leaf, lower, upper, root, createRoot()], 'ERR_UNKNOWN_ISSUER'],
  [
    'with the right key under another name',
    [leaf, createIntermediate(root, { key: lower.privateKey, subject: 'Other' })],
    'ERR_UNKNOWN_ISSUER',
  ],
  ['with a forged link', [createLeaf({ ...lower, privateKey: leaf.privateKey }), lower, upper], 'ERR_BAD_SIGNATURE'],
  ['with the root twice', [leaf, lower, upper, root, root], 'ERR_UNKNOWN_ISSUER'],
  ['empty', [], 'ERR_INVALID_ARGUMENT'],
])('refuses a path %s', (_, path, code) => expect(outcome(() => follow(path))).toBe(code));

test('only a null time skips validity', () => {
  const old = createLeaf(root, { notBefore: daysFromNow(-9), notAfter: daysFromNow(-2) });
  expect([outcome(() => follow([old])), outcome(() => follow([old], { time: null }))]).toEqual(['ERR_EXPIRED', 'ok']);
});

test('checkPolicies: false lets a given path through whatever its policies, and is refused in a search', () => {
  const qualified = der.sequence(der.oid('1.2.5'), der.sequence(der.sequence(der.oid('1.2.3'), der.NULL)));
  const extensions = [{ oid: '2.5.29.32', critical: true, value: der.sequence(qualified) }];
  const anchor = createRoot();
  const options = { host: null, roots: storeOf(anchor), policy: { initial: ['1.2.9'], requireExplicit: true } };
  for (const { der } of [createLeaf(anchor), createLeaf(anchor, { extensions })]) {
    expect(outcome(() => verifyPath(der, options))).toMatch(/^ERR_(?:POLICY|UNHANDLED_CRITICAL_EXTENSION)$/);
    expect(verifyPath(der, { ...options, checkPolicies: false }).policies).toEqual([]);
    expect(outcome(() => verify(der, { ...options, checkPolicies: false }))).toBe('ERR_INVALID_ARGUMENT');
  }
});
