import { createIntermediate, createLeaf, createRoot, der } from '@x/test-pki';
import { createCrl, crlDistributionPoint } from '@x/test-pki/crl';
import { verdict } from '../../outcome.js';

test.each([
  ['the leaf', 0],
  ['an intermediate', 1],
  ['the anchor', 2],
])('an unknown extension on %s', (_, position) => {
  const chainWith = (critical) => {
    const options = (index) => ({
      extensions: index === position ? [{ oid: '1.2.3', critical, value: der.NULL }] : [],
    });
    const root = createRoot(options(2));
    const ca = createIntermediate(root, options(1));
    return [createLeaf(ca, options(0)), ca, root];
  };
  expect(verdict(chainWith(false))).toBe('ok');
  expect(verdict(chainWith(true), { handledExtensions: ['1.2.4'] })).toBe('ERR_UNHANDLED_CRITICAL_EXTENSION');
  expect(verdict(chainWith(true), { handledExtensions: ['1.2.3'] })).toBe('ok');
});

test('critical distribution points demand that CRLs be checked', () => {
  const root = createRoot();
  const leaf = createLeaf(root, { extensions: [{ ...crlDistributionPoint({ name: 'crl.example' }), critical: true }] });
  expect(verdict([leaf, root])).toBe('ERR_UNHANDLED_CRITICAL_EXTENSION');
  expect(verdict([leaf, root], { crls: [createCrl(root)] })).toBe('ok');
});
