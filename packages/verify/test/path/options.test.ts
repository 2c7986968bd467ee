import { createLeaf, createRoot } from '@x/test-pki';
import { verify, verifyPath } from '@x/verify';
import { errorOf, outcome, verifyChain } from '../outcome.js';

const root = createRoot();
const leaf = createLeaf(root);

test.each([
  ['host', undefined],
  ['host', false],
  ['email', null],
  ['roots', [root.pem]],
  ['time', null],
  ['time', '2026-01-01'],
  ['time', new Date(Number.NaN)],
  ['purpose', 'server'],
  ['profile', 'webpki'],
  ['strict', 'true'],
  ['legacyAlgorithms', 'false'],
  ['maxIntermediates', -1],
  ['maxIntermediates', Number.NaN],
  ['crls', 'a string'],
  ['policy', null],
  ['policy', ['1.2.3']],
  ['policy', { requireExplicitPolicy: true }],
  ['policy', { initial: '1.2.3' }],
  ['ca', root.pem],
  ['crl', []],
  ['policy', { requireExplicit: 1 }],
  ['handledExtensions', ['tlsFeature']],
  ['handledExtensions', ''],
])('%s: %p is refused by name', (name, value) => {
  expect(errorOf(() => verifyChain([leaf, root], { [name]: value }))).toMatchObject({
    code: 'ERR_INVALID_ARGUMENT',
    message: expect.stringMatching(`^${name}`),
  });
});

test('no options at all do not skip the host', () => {
  expect(outcome(() => verify(leaf.der))).toBe('ERR_INVALID_ARGUMENT');
});

test('CRLs cannot be judged without a time', () => {
  expect(outcome(() => verifyPath(leaf.der, { host: null, time: null, crls: [] }))).toBe('ERR_INVALID_ARGUMENT');
});
