import { jest } from '@jest/globals';
import { createIntermediate, createLeaf, createRoot, hasCommand } from '@x/test-pki';
import { trustedDER, trustedPEM } from '@x/test-pki/forms';
import { damaged, fuzz } from '@x/test-pki/fuzz';
import { outputOf } from '@x/test-pki/run';
import { parseCertificate, parseCertificates, TrustStore, verify } from '@x/verify';
import { decodeBundle, decodeCertificate, decodeChain } from '@x/verify/pem';
import { asRoot, outcome } from '../outcome.js';

const root = createRoot();
const other = createRoot();
const ca = createIntermediate(root);
const leaf = createLeaf(ca);
const REFUSED = 'ERR_WRONG_PURPOSE';
const judge = (roots, purpose = 'serverAuth') =>
  outcome(() => verify(leaf.pem + ca.pem, { host: null, roots, purpose }));
const purposesOf = (roots) => ['serverAuth', 'clientAuth', 'any'].filter((purpose) => judge(roots, purpose) === 'ok');
const rejecting = trustedPEM(root, { reject: ['serverAuth'] });

test.each([
  [{}, ['serverAuth', 'clientAuth', 'any']],
  [{ allow: ['any'] }, ['serverAuth', 'clientAuth', 'any']],
  [{ allow: ['serverAuth'] }, ['serverAuth', 'any']],
  [{ allow: ['emailProtection'] }, ['any']],
  [{ allow: [] }, []],
  [{ reject: ['serverAuth'] }, ['clientAuth']],
  [{ allow: ['serverAuth', 'clientAuth'], reject: ['clientAuth'] }, ['serverAuth']],
  [{ allow: ['serverAuth'], reject: ['any'] }, []],
])('an anchor with the settings %j holds for %j', (settings, purposes) => {
  const pem = trustedPEM(root, settings);
  const forms = [pem, pem.replaceAll('TRUSTED ', ''), trustedDER(root, settings), { ...asRoot(root), pem }];
  for (const form of [...forms, trustedDER(root, settings).toString('base64')]) {
    expect(purposesOf(new TrustStore([form]))).toEqual(purposes);
  }
});

(hasCommand('openssl', 'trust settings') ? test : test.skip).each([
  ['-addtrust serverAuth -setalias Root', 'ok'],
  ['-addtrust clientAuth', REFUSED],
  ['-addreject serverAuth', REFUSED],
])('openssl x509 %s', async (flags, expected) => {
  const written = await outputOf('openssl', ['x509', '-trustout', ...flags.split(' ')], { input: root.pem });
  expect(judge(new TrustStore([written]))).toBe(expected);
});

test('a rejection stands in whichever order a plain copy comes', () => {
  expect(judge(new TrustStore([rejecting, root.pem]))).toBe(REFUSED);
  expect(judge(new TrustStore([root.pem]).with([rejecting]).with([root.der]))).toBe(REFUSED);
});

test('a rejected intermediate spoils the paths through it', () => {
  expect(judge(new TrustStore([root.pem, trustedPEM(ca, { allow: [], reject: ['serverAuth'] })]))).toBe(REFUSED);
  expect(judge(new TrustStore([root.pem, trustedPEM(ca, { allow: [] })]))).toBe('ok');
});

test('a copy that is not for TLS servers takes no trust away, and lifts no constraint', () => {
  const forEmail = trustedPEM(root, { allow: ['emailProtection'] });
  expect(judge(new TrustStore([root.pem, forEmail]))).toBe('ok');
  const dated = asRoot(root, { kind: 'distrust-after', date: '2001-01-01T00:00:00Z' });
  expect(judge(new TrustStore([dated, forEmail]))).toBe('ERR_DISTRUSTED_AFTER');
});

test('another copy of the package honours the settings in a store', async () => {
  await jest.isolateModulesAsync(async () => {
    const copy = await import('@x/verify');
    expect(purposesOf(new copy.TrustStore([rejecting]))).toEqual(['clientAuth']);
    expect(purposesOf(new copy.TrustStore([trustedPEM(root, { allow: ['serverAuth'] })]))).toEqual([
      'serverAuth',
      'any',
    ]);
  });
});

describe('what gives plain certificates', () => {
  const bundles = {
    decodeBundle,
    parseCertificates: (input) => parseCertificates(input).map(({ der }) => der),
    'store.certificates': (input) => new TrustStore([input]).certificates().map(({ der }) => der),
  };

  test.each(Object.keys(bundles))(
    '%s leaves out what is not for TLS servers, and every copy of what is rejected',
    (name) => {
      expect(bundles[name](root.pem + rejecting + other.pem)).toEqual([other.der]);
      expect(bundles[name](trustedPEM(root, { allow: ['emailProtection'] }) + other.pem)).toEqual([other.der]);
    },
  );

  test.each([decodeCertificate, decodeChain, decodeBundle, parseCertificate, parseCertificates])(
    '%p refuses to drop a rejection',
    (read) => {
      expect(outcome(() => read(rejecting))).toBe(REFUSED);
      expect(outcome(() => read(trustedPEM(root, { reject: ['clientAuth'] }) + other.pem))).toBe(REFUSED);
    },
  );
});

test('damaged settings fail only with a VerifyError', () => {
  const settings = trustedDER({ der: Buffer.of() }, { allow: ['clientAuth'], reject: ['serverAuth'] });
  return fuzz(damaged([settings]), (bytes) => outcome(() => new TrustStore([Buffer.concat([root.der, bytes])])));
});
