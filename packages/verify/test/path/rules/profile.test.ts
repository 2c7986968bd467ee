import { createIntermediate, createLeaf, createRoot, createSelfSignedLeaf, der, ext } from '@x/test-pki';
import { errorOf, hex, verdict, verifyChain } from '../../outcome.js';

const plain = (extension) => ({ extensions: [{ ...extension, critical: false }] });
const critical = (extension) => ({ extensions: [{ ...extension, critical: true }] });

function chainOf(options) {
  const root = createRoot(options.root);
  const ca = createIntermediate(root, options.ca);
  return [createLeaf(ca, options.leaf), ca, root];
}

function expectOnlyStrictToRefuse(chain, profile, problem) {
  expect(verdict(chain, { profile })).toBe('ok');
  expect(errorOf(() => verifyChain(chain, { profile, strict: true }))).toMatchObject({
    code: 'ERR_NONCONFORMING',
    message: expect.stringContaining(problem),
  });
}

test.each([
  ['a clean chain', {}],
  [
    'a root with a zero serial, and no keyUsage or authorityKeyIdentifier',
    { root: { serial: 0n, omit: ['2.5.29.15', '2.5.29.35'] } },
  ],
  ['a root that signed itself with SHA-1', { root: { hash: 'sha1' } }],
  [
    'a leaf named only by a critical subjectAltName',
    { leaf: { subject: {}, ...critical(ext.subjectAltName(['a.example'])) } },
  ],
  ['names of other forms', { leaf: { names: [{ uri: 'urn:a:b' }, { email: '*.a@b' }, hex('88 01 2a')] } }],
  [
    'an email constraint that starts with a dot',
    { ca: critical(ext.nameConstraints({ permitted: [{ email: '.a' }] })) },
  ],
  [
    'a self-issued intermediate that limits its purposes',
    { root: { subject: 'CA' }, ca: { subject: 'CA', ...plain(ext.extendedKeyUsage('serverAuth')) } },
  ],
  ['name constraints that are not critical', { ca: plain(ext.nameConstraints({ permitted: ['localhost'] })) }],
])('the web profile accepts %s', (_, options) => expect(verdict(chainOf(options), { strict: true })).toBe('ok'));

test.each([
  [{ ca: { serial: 0n } }, 'serial number is zero'],
  [{ ca: { subject: {} } }, 'issuer is empty'],
  [{ leaf: { subject: {}, extensions: [ext.basicConstraints(true)] } }, 'CA with an empty subject'],
  [{ leaf: { subject: {} } }, 'critical subjectAltName'],
  [{ leaf: { omit: ['2.5.29.35'] } }, 'no authorityKeyIdentifier'],
  [{ root: { subject: 'CA' }, ca: { subject: 'CA', omit: ['2.5.29.35'] } }, 'no authorityKeyIdentifier'],
  [{ root: { omit: ['2.5.29.14'] } }, 'no subjectKeyIdentifier'],
  [{ root: plain(ext.basicConstraints(true)) }, 'critical basicConstraints'],
  [{ ca: { omit: ['2.5.29.15'] } }, 'needs a keyUsage'],
  [{ leaf: critical(ext.keyUsage('digitalSignature', 'keyCertSign')) }, 'only a CA may have keyCertSign'],
  [{ leaf: critical(ext.basicConstraints(false, 0)) }, 'only a CA may have a path length'],
  [{ leaf: critical(ext.nameConstraints({ permitted: ['a'] })) }, 'only a CA may have nameConstraints'],
  [{ ca: plain(ext.nameConstraints({ permitted: ['localhost'] })) }, 'nameConstraints must be critical'],
  [{ ca: plain(ext.policyConstraints({ inhibitMapping: 0 })) }, 'policyConstraints must be critical'],
  [{ ca: plain(ext.inhibitAnyPolicy(0)) }, 'inhibitAnyPolicy must be critical'],
  [{ ca: critical(ext.nameConstraints({ excluded: ['.example'] })) }, 'starts with a dot'],
  ...['a_b.example', '-a.example', 'a..example', { dns: '10.0.0.1' }, '10.0.0.0/8', { email: 'a' }, { uri: '/a' }].map(
    (name) => [{ leaf: { names: [name] } }, 'is malformed'],
  ),
])('RFC 5280: %# %s', (options, problem) => expectOnlyStrictToRefuse(chainOf(options), 'rfc5280', problem));

test.each([
  [{ leaf: { key: 'ed25519' } }, 'its key is Ed25519'],
  [{ leaf: { key: 'rsa-2052' } }, 'its key is RSA-2052'],
  [{ ca: { key: 'ed25519' } }, 'signed with Ed25519'],
  [{ root: plain(ext.extendedKeyUsage('serverAuth')) }, 'root must not have extendedKeyUsage'],
  [{ root: plain(ext.authorityKeyIdentifier(hex('01'))) }, "root's authorityKeyIdentifier"],
  [
    {
      root: {
        extensions: [
          ext.subjectKeyIdentifier(hex('01')),
          { oid: '2.5.29.35', value: der.sequence(hex('800101 820105')) },
        ],
      },
    },
    "root's authorityKeyIdentifier",
  ],
  [{ leaf: critical(ext.basicConstraints(true)) }, 'must not be a CA'],
  [{ leaf: { omit: ['2.5.29.37'] } }, 'non-critical extendedKeyUsage'],
  [{ leaf: critical(ext.extendedKeyUsage('serverAuth')) }, 'non-critical extendedKeyUsage'],
  [{ leaf: plain(ext.extendedKeyUsage('serverAuth', 'any')) }, 'anyExtendedKeyUsage'],
  [{ leaf: { names: [] } }, 'needs a subjectAltName'],
  [{ leaf: critical(ext.subjectAltName(['a.example'])) }, 'critical though there is a subject'],
  [{ leaf: { names: ['*.com'] } }, 'top-level domain'],
])('the Baseline Requirements: %# %s', (options, problem) => {
  const chain = chainOf(options);
  expectOnlyStrictToRefuse(chain, 'web', problem);
  expect(verdict(chain, { profile: 'rfc5280', strict: true })).toBe('ok');
});

test('a leaf that is its own anchor is held to the rules for a leaf', () => {
  const [old, zero] = [createSelfSignedLeaf({ version: 1 }), createSelfSignedLeaf({ serial: 0n })];
  const plainLeaf = createSelfSignedLeaf();
  expect(verdict([plainLeaf, plainLeaf], { strict: true })).toBe('ok');
  expectOnlyStrictToRefuse([old, old], 'web', 'version 1');
  expectOnlyStrictToRefuse([zero, zero], 'web', 'zero');
});

test('an anchor that is not a root needs its authorityKeyIdentifier, and may limit its purposes', () => {
  const below = (options) => chainOf({ ca: options }).slice(0, 2);
  expectOnlyStrictToRefuse(below({ omit: ['2.5.29.35'] }), 'web', 'no authorityKeyIdentifier');
  expect(verdict(below(plain(ext.extendedKeyUsage('serverAuth'))), { strict: true })).toBe('ok');
});

test('legacyAlgorithms does not excuse a short key from the Baseline Requirements', () => {
  const chain = chainOf({ leaf: { key: 'rsa-1024' } });
  expect(verdict(chain, { strict: true, legacyAlgorithms: true })).toBe('ERR_NONCONFORMING');
});

test('a client needs no subjectAltName', () => {
  expect(verdict(chainOf({ leaf: { names: [] } }), { strict: true, purpose: 'clientAuth' })).toBe('ok');
});
