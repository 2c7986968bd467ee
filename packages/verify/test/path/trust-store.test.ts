import { roots as bundle } from '@x/fallback';
import { createIntermediate, createLeaf, createRoot, der } from '@x/test-pki';
import { parseCertificate, TrustStore, verify } from '@x/verify';
import { asRoot, errorOf, outcome, storeOf, verdict } from '../outcome.js';

const [a, b] = [createRoot({ subject: 'A' }), createRoot({ subject: 'B', key: 'ed25519' })];
const leaf = createLeaf(a);
const distrusted = { kind: 'distrust-after', date: '2020-01-01T00:00:00Z' };

test('loads bundles, DER, parsed certificates and roots, and keeps each once', () => {
  const store = new TrustStore(new Set([a.pem + b.pem, a.der, parseCertificate(b.der), asRoot(a)]));
  expect(store.size).toBe(2);
  expect(store.subjects()).toEqual(['CN=A', 'CN=B']);
  expect(store.certificates().map(({ sha256 }) => sha256)).toEqual([a.sha256, b.sha256]);
});

test('takes one bundle without an array around it', () => {
  expect([new TrustStore(a.pem + b.pem).size, new TrustStore(Buffer.from(a.pem)).size]).toEqual([2, 1]);
});

test('fails on a bad block, and names it and its line', () => {
  const { code, message } = errorOf(() => new TrustStore([b.pem, a.pem + der.toPEM('CERTIFICATE', der.sequence())]));
  expect(code).toBe('ERR_MALFORMED_DER');
  expect(message).toMatch(`Anchor 2: Block 2 (CERTIFICATE, line ${a.pem.split('\n').length})`);
});

test.each([
  ['nothing', undefined],
  ['a root without its constraints', [{ label: 'A', pem: a.pem, sha256: a.sha256 }]],
  ['a root with the hash of another', [{ ...asRoot(a), sha256: b.sha256 }]],
  ['a root with two certificates', [{ ...asRoot(a), pem: a.pem + b.pem }]],
])('refuses %s', (_, anchors) => expect(outcome(() => new TrustStore(anchors))).toBe('ERR_INVALID_ARGUMENT'));

test('`with` leaves the first store as it was', () => {
  const first = storeOf(b);
  expect(verdict([leaf, a], { roots: first.with([a.pem]) })).toBe('ok');
  expect(verdict([leaf, a], { roots: first })).toBe('ERR_UNKNOWN_ISSUER');
});

test("Mozilla's store is the bundle, with its constraints", () => {
  const store = TrustStore.mozilla();
  expect(store.certificates().map(({ sha256 }) => sha256)).toEqual(bundle().map(({ sha256 }) => sha256));
  expect(bundle().map(({ pem }) => store.constraintsOf(pem))).toEqual(bundle().map(({ constraints }) => constraints));
  expect(store.constraintsOf(a.pem)).toBeUndefined();
  expect(outcome(() => verify(leaf.pem + a.pem, { host: null }))).toBe('ERR_UNKNOWN_ISSUER');
});

describe('the same root again', () => {
  const constrained = new TrustStore([asRoot(a, distrusted)]);
  const onlyTr = { kind: 'permitted-dns-names', names: ['.tr'] };

  test('without constraints lifts them', () => {
    expect(verdict([leaf, a], { roots: constrained.with([b.pem]) })).toBe('ERR_DISTRUSTED_AFTER');
    expect(verdict([leaf, a], { roots: constrained.with([a.pem]) })).toBe('ok');
  });

  test('with constraints only adds to them', () => {
    expect(constrained.with([asRoot(a, onlyTr, distrusted)]).constraintsOf(a.der)).toEqual([distrusted, onlyTr]);
    expect(constrained.with([asRoot(a, onlyTr)]).constraintsOf(a.der)).toEqual([distrusted, onlyTr]);
    expect(verdict([leaf, a], { roots: storeOf(a).with([asRoot(a, distrusted)]) })).toBe('ERR_DISTRUSTED_AFTER');
  });

  test('as an intermediate lifts nothing', () => {
    expect(verdict([leaf, a, a], { roots: constrained })).toBe('ERR_DISTRUSTED_AFTER');
  });
});

describe('nothing that a caller changes afterwards changes what is trusted', () => {
  test('the bytes that went in, and those that came out', () => {
    const ca = createIntermediate(a);
    const { der: leafDER } = createLeaf(ca);
    const [rootBytes, caBytes] = [Buffer.from(a.der), Buffer.from(ca.der)];
    const roots = new TrustStore([rootBytes]);
    const { chain } = verify(leafDER, { host: null, roots, intermediates: caBytes });
    for (const bytes of [rootBytes, caBytes]) bytes.fill(0);
    for (const certificate of [...chain, ...roots.certificates()]) {
      for (const bytes of [certificate.der, certificate.tbs, certificate.spki]) new Uint8Array(bytes.buffer).fill(0);
      certificate.keyUsage.length = 0;
      certificate.notAfter.setTime(0);
    }
    const again = verify(leafDER, { host: null, roots, intermediates: ca.der });
    expect(again.chain.slice(1).map(({ sha256 }) => sha256)).toEqual([ca.sha256, a.sha256]);
  });

  test('the constraints', () => {
    const root = asRoot(a, { kind: 'permitted-dns-names', names: ['.tr'] });
    const roots = new TrustStore([root]);
    root.constraints.pop().names.push('localhost');
    const [shown] = roots.constraintsOf(a.der).splice(0);
    expect(() => shown.names.push('localhost')).toThrow(TypeError);
    expect(roots.constraintsOf(a.der)).toEqual([{ kind: 'permitted-dns-names', names: ['.tr'] }]);
  });
});
