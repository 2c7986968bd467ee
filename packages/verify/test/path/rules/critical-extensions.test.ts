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

test.each([
  ['1.3.6.1.5.5.7.2.1', true, {}, 'ok'],
  ['1.3.6.1.5.5.7.2.2', true, {}, 'ok'],
  ['1.2.3', false, {}, 'ok'],
  ['1.2.3', true, {}, 'ERR_UNHANDLED_CRITICAL_EXTENSION'],
  ['1.2.3', true, { handledExtensions: ['2.5.29.32'] }, 'ok'],
])('the policy qualifier %s, critical: %s, with %j', (type, critical, options, expected) => {
  const qualifiers = der.sequence(der.sequence(der.oid(type), der.NULL));
  const value = der.sequence(der.sequence(der.oid('1.2.4')), der.sequence(der.oid('1.2.5'), qualifiers));
  const extensions = [{ oid: '2.5.29.32', critical, value }];
  const root = createRoot();
  const ca = createIntermediate(root, { extensions });
  expect(verdict([createLeaf(root, { extensions }), root], options)).toBe(expected);
  expect(verdict([createLeaf(ca), ca, root], options)).toBe(expected);
});
