import { createIntermediate, createLeaf, createRoot, createSelfSignedLeaf, der, ext } from '@x/test-pki';
import { verdict } from '../../outcome.js';

const [BASIC_CONSTRAINTS, KEY_USAGE] = ['2.5.29.19', '2.5.29.15'];
const root = createRoot();
const limited = (pathLength) => ({ extensions: [ext.basicConstraints(true, pathLength)] });

test.each([
  ['a leaf', createLeaf(root, { omit: [KEY_USAGE] }), 'ERR_NOT_A_CA'],
  ['a certificate without basicConstraints', createIntermediate(root, { omit: [BASIC_CONSTRAINTS] }), 'ERR_NOT_A_CA'],
  ['a version 1 certificate', createIntermediate(root, { version: 1, subject: root.subject }), 'ERR_NOT_A_CA'],
  [
    'a CA whose key is for other things',
    createIntermediate(root, { extensions: [ext.keyUsage('cRLSign')] }),
    'ERR_KEY_USAGE',
  ],
  ['a CA without keyUsage', createIntermediate(root, { omit: [KEY_USAGE] }), 'ok'],
])('%s as an intermediate', (_, issuer, expected) =>
  expect(verdict([createLeaf(issuer), issuer, root])).toBe(expected),
);

test.each([
  ['a version 1 root', createRoot({ version: 1 }), 'ok'],
  ['a root with only keyCertSign', createRoot({ omit: [BASIC_CONSTRAINTS] }), 'ok'],
  ['a version 1 leaf', createLeaf(root, { version: 1 }), 'ERR_NOT_A_CA'],
  ['a root that claims nothing', createRoot({ omit: [BASIC_CONSTRAINTS, KEY_USAGE] }), 'ERR_NOT_A_CA'],
  ['a root that denies being a CA', createRoot({ extensions: [ext.basicConstraints(false)] }), 'ERR_NOT_A_CA'],
  ['a pinned leaf', createSelfSignedLeaf(), 'ERR_NOT_A_CA'],
])('%s as the anchor of another', (_, anchor, expected) =>
  expect(verdict([createLeaf(anchor), anchor])).toBe(expected),
);

/** A leaf under CAs made with these options, from the root down. */
function chainOf(top, ...rest) {
  const chain = [createRoot(top)];
  for (const options of rest) chain.unshift(createIntermediate(chain[0], options));
  return [createLeaf(chain[0]), ...chain];
}

test.each([
  [[limited(0)], 'ok'],
  [[limited(0), {}], 'ERR_PATH_LENGTH'],
  [[{}, limited(1), {}], 'ok'],
  [[{}, limited(1), limited(9), {}], 'ERR_PATH_LENGTH'],
  [[{}, { subject: 'CA', ...limited(0) }, { subject: 'CA' }], 'ok'],
])('path length %#', (options, expected) => expect(verdict(chainOf(...options))).toBe(expected));

describe('the signing certificate of a precertificate is left out of the path length', () => {
  const poison = { oid: '1.3.6.1.4.1.11129.2.4.3', critical: true, value: der.NULL };
  const signing = { extensions: [ext.extendedKeyUsage('1.3.6.1.4.1.11129.2.4.4')] };

  test.each([
    ['right above a precertificate', [signing], [poison], 'ok'],
    ['but not above another leaf', [signing], [], 'ERR_PATH_LENGTH'],
    ['nor is an ordinary CA', [{}], [poison], 'ERR_PATH_LENGTH'],
    ['nor is a second one', [signing, signing], [poison], 'ERR_PATH_LENGTH'],
  ])('%s', (_, below, extensions, expected) => {
    const [, ...issuers] = chainOf(limited(0), ...below);
    const chain = [createLeaf(issuers[0], { extensions }), ...issuers];
    expect(verdict(chain, { purpose: 'any', handledExtensions: [poison.oid] })).toBe(expected);
  });
});

test('maxIntermediates', () => {
  const chain = chainOf(...Array(18).fill({}));
  expect(verdict(chain)).toBe('ERR_PATH_LENGTH');
  expect(verdict(chain, { maxIntermediates: 17 })).toBe('ok');
  expect(verdict([createLeaf(chain[1]), chain[1]], { maxIntermediates: 0 })).toBe('ok');
});
