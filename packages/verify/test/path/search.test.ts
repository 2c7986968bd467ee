import {
  createIntermediate,
  createLeaf,
  createRoot,
  createSelfSignedLeaf,
  daysFromNow,
  der,
  ext,
  generateKey,
} from '@x/test-pki';
import { fuzz } from '@x/test-pki/fuzz';
import { verify } from '@x/verify';
import fc from 'fast-check';
import { errorOf, hex, outcome, storeOf, verdict, verifyChain } from '../outcome.js';

const root = createRoot({ subject: 'Root' });
const ca = createIntermediate(root, { subject: 'Issuing CA' });
const leaf = createLeaf(ca);
const expired = { notBefore: daysFromNow(-9), notAfter: daysFromNow(-2) };
const twinOf = (issued, issuer, options) =>
  createIntermediate(issuer, { subject: issued.subject, key: issued.privateKey, ...options });
const hashes = (chain) => chain.map(({ sha256 }) => sha256);
const NO_KEY_IDS = ['2.5.29.14', '2.5.29.35'];

test('gives the chain from the leaf to the anchor', () => {
  const { chain } = verify(leaf.pem + root.pem + ca.pem, { host: 'localhost', roots: storeOf(root) });
  expect(hashes(chain)).toEqual(hashes([leaf, ca, root]));
});

test('finds the good path among expired twins, cross-signs and cycles, in any order', async () => {
  const [oldRoot, stranger] = [createRoot(expired), createRoot()];
  const crowd = [
    ca,
    root,
    stranger,
    twinOf(ca, root, expired),
    twinOf(ca, root, { extensions: [ext.basicConstraints(false)] }),
    twinOf(ca, oldRoot),
    twinOf(ca, stranger),
    twinOf(stranger, ca),
    twinOf(root, oldRoot),
    createIntermediate(root, { subject: ca.subject, omit: NO_KEY_IDS }),
  ];
  await fuzz(
    fc.shuffledSubarray(crowd, { minLength: crowd.length }),
    (order) => {
      expect(hashes(verifyChain([leaf, ...order, root], { roots: storeOf(oldRoot, root) }).chain)).toEqual(
        hashes([leaf, ca, root]),
      );
    },
    50,
  );
});

test('an expired root does not hide its renewal', () => {
  const old = createRoot({ subject: root.subject, key: root.privateKey, ...expired });
  expect(verifyChain([leaf, ca, root], { roots: storeOf(old, root) }).chain.at(-1).sha256).toBe(root.sha256);
});

test('any certificate can be an anchor', () => {
  expect(hashes(verifyChain([leaf, ca]).chain)).toEqual(hashes([leaf, ca]));
  expect(hashes(verifyChain([leaf, leaf]).chain)).toEqual(hashes([leaf]));
});

test('a leaf that is its own anchor is still checked', () => {
  const [own, old] = [createSelfSignedLeaf(), createSelfSignedLeaf(expired)];
  expect(verdict([own, own], { host: 'localhost' })).toBe('ok');
  expect(verdict([own, own], { host: 'other' })).toBe('ERR_HOST_MISMATCH');
  expect(verdict([old, old])).toBe('ERR_EXPIRED');
});

test('a certificate with the name and public key of an anchor is not that anchor', () => {
  expect(verdict([createLeaf(createRoot(), { subject: leaf.subject, key: leaf.privateKey }), leaf])).toBe(
    'ERR_UNKNOWN_ISSUER',
  );
});

test('a presented root is not trusted, and the error names it', () => {
  const error = errorOf(() => verifyChain([leaf, ca, root, createRoot()]));
  expect([error.code, error.certificate.sha256]).toEqual(['ERR_UNKNOWN_ISSUER', root.sha256]);
  expect(error.message).toMatch('"Root" names itself as its issuer');
});

test('the error names the issuer that the chain ends at', () => {
  expect(errorOf(() => verifyChain([leaf, root])).message).toMatch('issued by "CN=Issuing CA"');
  expect(errorOf(() => verifyChain([leaf, ca, createRoot()])).message).toMatch('"Issuing CA" was issued by "CN=Root"');
});

test('a forged signature is told apart from a namesake with another key', () => {
  const privateKey = generateKey('P-256');
  expect(verdict([createLeaf({ ...ca, privateKey }), ca, root])).toBe('ERR_BAD_SIGNATURE');
  expect(verdict([leaf, twinOf(ca, { ...root, privateKey }), root])).toBe('ERR_BAD_SIGNATURE');
  expect(verdict([leaf, ca, createRoot({ subject: 'Root' })])).toBe('ERR_UNKNOWN_ISSUER');
});

test('a wrong key identifier does not hide the issuer', () => {
  expect(verdict([createLeaf({ ...ca, keyId: hex('01') }), ca, root])).toBe('ok');
});

test.each([
  [der.element(0x13, Buffer.from('  STRASSE   ca ')), 'ok'],
  ['Ｓtra\u00adße\u00a0CA', 'ok'],
  ['StrasseCA', 'ERR_UNKNOWN_ISSUER'],
])('names match whatever their string type, case and spacing: %#', (CN, expected) => {
  const issuer = createRoot({ subject: 'Strasse CA' });
  expect(verdict([createLeaf({ ...issuer, subject: createRoot({ subject: { CN } }).subject }), issuer])).toBe(expected);
});

test('the attributes of one part of a name match in any order', () => {
  const [cn, o] = ['2.5.4.3', '2.5.4.10'].map((oid) => der.sequence(der.oid(oid), der.element(0x0c, Buffer.from('a'))));
  const issuer = createRoot({ subject: der.sequence(der.element(0x31, cn, o)) });
  const under = (subject) => verdict([createLeaf({ ...issuer, subject }), issuer]);
  expect(under(der.sequence(der.element(0x31, o, cn)))).toBe('ok');
  expect(under(der.sequence(der.element(0x31, cn), der.element(0x31, o)))).toBe('ERR_UNKNOWN_ISSUER');
});

test('an intermediate that cannot be parsed matters only if the path needs it', () => {
  const broken = twinOf(ca, root, { extensions: [{ oid: '2.5.29.19', value: der.NULL }] });
  expect(verdict([leaf, broken, ca, root])).toBe('ok');
  expect(verdict([leaf, broken, root])).toBe('ERR_MALFORMED_DER');
});

describe('when every path fails, the most telling error wins', () => {
  const excluding = twinOf(ca, root, { extensions: [ext.nameConstraints({ excluded: ['localhost'] })] });
  const old = twinOf(ca, root, expired);

  test.each([
    ['a path to an anchor over a dead end', [old, twinOf(ca, { ...root, privateKey: ca.privateKey })], 'ERR_EXPIRED'],
    ['a constraint over an expired twin', [old, excluding], 'ERR_NAME_CONSTRAINT'],
  ])('%s', (_, intermediates, code) => {
    expect(verdict([leaf, ...intermediates, root])).toBe(code);
    expect(verdict([leaf, ...intermediates.toReversed(), root])).toBe(code);
  });

  test('a fault of the leaf over a fault of one path', () => {
    const clientLeaf = createLeaf(ca, { extensions: [ext.keyUsage('nonRepudiation')] });
    const clientCA = twinOf(ca, root, { extensions: [ext.extendedKeyUsage('clientAuth')] });
    expect(verdict([clientLeaf, clientCA, ca, root])).toBe('ERR_KEY_USAGE');
  });

  test('an untrusted chain over a wrong name', () => {
    expect(verdict([leaf, root], { host: 'other' })).toBe('ERR_UNKNOWN_ISSUER');
  });
});

describe('a hostile set runs out of budget', () => {
  const exhausted = (chain) => {
    const { code, message } = errorOf(() => verifyChain(chain));
    return `${code} ${/\d+ (\w+)/.exec(message)?.[1]}`;
  };

  test('of signatures: many namesakes', () => {
    const namesakes = Array.from({ length: 150 }, () =>
      createIntermediate(root, { subject: ca.subject, omit: NO_KEY_IDS }),
    );
    expect(exhausted([leaf, ...namesakes, root])).toBe('ERR_BUDGET_EXCEEDED signatures');
  });

  test('of steps: layers of twins, with exponentially many paths', () => {
    let issuer = createRoot();
    const layers = [];
    for (let depth = 0; depth < 12; depth++) {
      const next = createIntermediate(issuer);
      layers.push(next, twinOf(next, issuer), twinOf(next, issuer));
      issuer = next;
    }
    expect(exhausted([createLeaf(issuer), ...layers, root])).toBe('ERR_BUDGET_EXCEEDED steps');
  });

  test('of comparisons: many names under many constraints', () => {
    const names = Array.from({ length: 1100 }, (_, index) => `${index}.example`);
    const issuer = createRoot({ extensions: [ext.nameConstraints({ permitted: names })] });
    expect(exhausted([createLeaf(issuer, { names }), issuer])).toBe('ERR_BUDGET_EXCEEDED comparisons');
  });

  test('but key identifiers, dates and duplicates keep an honest crowd within it', () => {
    const namesakes = Array.from({ length: 120 }, () => createIntermediate(root, { subject: ca.subject }));
    const expiredTwins = Array.from({ length: 120 }, () => twinOf(ca, root, expired));
    expect(verdict([leaf, ...namesakes, ...expiredTwins, ca, root])).toBe('ok');
    expect(verdict([leaf, ...Array(6000).fill(expiredTwins[0]), root])).toBe('ERR_EXPIRED');
  });
});

describe('what a store remembers carries no verdict', () => {
  const weak = createIntermediate(root, {
    hash: 'sha1',
    notAfter: daysFromNow(10),
    extensions: [ext.extendedKeyUsage('serverAuth')],
  });
  const weakLeaf = createLeaf(weak);
  const roots = storeOf(root);
  const good = { host: 'localhost', roots, intermediates: weak.der, legacyAlgorithms: true };

  test.each([
    [{ time: daysFromNow(20) }, 'ERR_EXPIRED'],
    [{ legacyAlgorithms: false }, 'ERR_WEAK_ALGORITHM'],
    [{ purpose: 'clientAuth' }, 'ERR_WRONG_PURPOSE'],
    [{ host: 'other' }, 'ERR_HOST_MISMATCH'],
    [{ intermediates: [] }, 'ERR_UNKNOWN_ISSUER'],
    [{ roots: storeOf(createRoot({ subject: 'Root', omit: NO_KEY_IDS })) }, 'ERR_BAD_SIGNATURE'],
    [{ intermediates: Buffer.concat([weak.der.subarray(0, -1), Buffer.of(weak.der.at(-1) ^ 1)]) }, 'ERR_BAD_SIGNATURE'],
  ])('%#', (change, code) => {
    expect(outcome(() => verify(weakLeaf.der, good))).toBe('ok');
    expect(outcome(() => verify(weakLeaf.der, { ...good, ...change }))).toBe(code);
  });

  test('nor a signature from one root to its namesake', () => {
    const brief = createRoot({ subject: 'Root', key: root.privateKey, notAfter: daysFromNow(10) });
    const both = storeOf(brief, createRoot({ subject: 'Root' }));
    expect(verdict([leaf, ca, root], { roots: both })).toBe('ok');
    expect(verdict([leaf, ca, root], { roots: both, time: daysFromNow(20) })).toBe('ERR_EXPIRED');
  });
});
