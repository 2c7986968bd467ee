import { createIntermediate, createLeaf, createRoot, ext } from '@x/test-pki';
import { verdict } from '../../outcome.js';

const root = createRoot();
const only = (...purposes) => ({ extensions: [ext.extendedKeyUsage(...purposes)] });
const PURPOSES = ['serverAuth', 'clientAuth', 'emailProtection', 'codeSigning'];
const served = (chain) => PURPOSES.filter((purpose) => verdict(chain, { purpose }) === 'ok');

test.each(PURPOSES)('a leaf for %s serves that alone', (purpose) => {
  expect(served([createLeaf(root, only(purpose)), root])).toEqual([purpose]);
});

test('the default is serverAuth, and `any` asks for nothing', () => {
  const chain = [createLeaf(root, only('clientAuth')), root];
  expect([verdict(chain), verdict(chain, { purpose: 'any' })]).toEqual(['ERR_WRONG_PURPOSE', 'ok']);
});

test('no extension, or anyExtendedKeyUsage, serves all; an empty one serves none', () => {
  expect(served([createLeaf(root, { omit: ['2.5.29.37'] }), root])).toEqual(PURPOSES);
  expect(served([createLeaf(root, only('any')), root])).toEqual(PURPOSES);
  expect(served([createLeaf(root, only()), root])).toEqual([]);
});

test('each CA, the anchor too, limits what is below it', () => {
  const anchor = createRoot(only('serverAuth', 'clientAuth'));
  const ca = createIntermediate(anchor, only('clientAuth', 'codeSigning'));
  expect(served([createLeaf(ca, only(...PURPOSES)), ca, anchor])).toEqual(['clientAuth']);
});

test.each([
  ['digitalSignature', PURPOSES],
  ['keyEncipherment', ['serverAuth', 'emailProtection']],
  ['keyAgreement', ['serverAuth', 'clientAuth', 'emailProtection']],
  ['nonRepudiation', ['emailProtection']],
  ['keyCertSign', []],
])('a key for %s serves %j', (usage, expected) => {
  expect(served([createLeaf(root, { extensions: [ext.keyUsage(usage), ext.extendedKeyUsage('any')] }), root])).toEqual(
    expected,
  );
});

test('a CA may stand as the leaf, if it could issue one', () => {
  const asLeaf = (usage) => verdict([createIntermediate(root, { extensions: [ext.keyUsage(usage)] }), root]);
  expect([asLeaf('keyCertSign'), asLeaf('cRLSign')]).toEqual(['ok', 'ERR_KEY_USAGE']);
});
