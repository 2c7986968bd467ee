import { createIntermediate, createLeaf, createRoot, daysFromNow, der, ext } from '@x/test-pki';
import {
  certificateIssuer,
  createCrl,
  crlDistributionPoint,
  crlEntry,
  issuingDistributionPoint,
} from '@x/test-pki/crl';
import { errorOf, hex, storeOf, verdict, verifyChain } from '../../outcome.js';

const [REVOKED, UNKNOWN] = ['ERR_REVOKED', 'ERR_REVOCATION_UNKNOWN'];
const [HOLD, REMOVE] = [6, 8];
const root = createRoot();
const ca = createIntermediate(root);
const leaf = createLeaf(ca, { extensions: [crlDistributionPoint({ name: { uri: 'http://ca.example/1' } })] });
const rootCrl = createCrl(root);
const listing = (reason) => ({ revoked: [{ serial: leaf.serial, reason }] });
const scoped = (scope) => ({ extensions: [issuingDistributionPoint(scope)] });
const stale = { thisUpdate: daysFromNow(-9), nextUpdate: daysFromNow(-2) };
const unknownCritical = [{ oid: '1.2.3', critical: true, value: der.NULL }];
const status = (...crls) => verdict([leaf, ca, root], { crls: [rootCrl, ...crls] });

test('says when and why', () => {
  const crls = [der.toPEM('X509 CRL', rootCrl) + der.toPEM('X509 CRL', createCrl(ca, listing(1)))];
  const error = errorOf(() => verifyChain([leaf, ca, root], { crls }));
  expect([error.code, error.certificate.sha256]).toEqual([REVOKED, leaf.sha256]);
  expect(error.message).toMatch(/revoked on \d{4}-.*keyCompromise/);
});

test('every certificate below the anchor must be covered', () => {
  expect(verdict([leaf, ca, root], { crls: [] })).toBe(UNKNOWN);
  expect(verdict([leaf, ca, root], { crls: [createCrl(ca)] })).toBe(UNKNOWN);
  expect(verdict([leaf, ca, root], { crls: [createCrl(ca), createCrl(root, { revoked: [ca] })] })).toBe(REVOKED);
});

test.each([
  ['that lists others', [{ revoked: [{ serial: leaf.serial + 1n }, { serial: -leaf.serial }] }], 'ok'],
  ['that has it on hold', [listing(HOLD)], REVOKED],
  ['that lists it for an unknown reason', [listing(7)], REVOKED],
  ['that lists it, beside one that does not', [{}, listing(), {}], REVOKED],
  [
    'that pads its serial',
    [{ revoked: [der.sequence(der.element(2, hex(`000${leaf.serial.toString(16)}`)), der.time(new Date(0)))] }],
    REVOKED,
  ],
  ['that is stale', [stale], UNKNOWN],
  ['that is stale, beside a current one', [stale, {}], 'ok'],
  ['from the future', [{ thisUpdate: daysFromNow(1) }], UNKNOWN],
  ['with no next update', [{ nextUpdate: null }], UNKNOWN],
  ['signed with SHA-1', [{ hash: 'sha1' }], UNKNOWN],
  ['with an unknown critical extension', [{ extensions: unknownCritical }], UNKNOWN],
  ['with one on another entry', [{ revoked: [{ serial: 1n, extensions: unknownCritical }] }], UNKNOWN],
  [
    'that names issuers without being indirect',
    [{ revoked: [{ serial: 1n, extensions: [certificateIssuer({ directory: 'X' })] }] }],
    UNKNOWN,
  ],
  ['for its distribution point', [scoped({ name: { uri: 'http://ca.example/1' }, only: 'leaves' })], 'ok'],
  ["under its issuer's name", [scoped({ name: { directory: ca.subject } })], 'ok'],
  ['for another distribution point', [scoped({ name: { uri: 'http://ca.example/2' } })], UNKNOWN],
  ['for the same text as another form of name', [scoped({ name: { dns: 'http://ca.example/1' } })], UNKNOWN],
  ['for CAs', [scoped({ only: 'CAs' })], UNKNOWN],
  ['for CAs that lists it, beside one for all', [{ ...scoped({ only: 'CAs' }), ...listing(1) }, {}], 'ok'],
  ['for attribute certificates', [scoped({ only: 'attributes' })], UNKNOWN],
  ['for some reasons', [scoped({ reasons: [0, 1, 2, 3, 4, 5, 6, 7] })], UNKNOWN],
  [
    'for some reasons, beside one for the rest',
    [scoped({ reasons: [1, 2] }), scoped({ reasons: [3, 4, 5, 6, 7, 8] })],
    'ok',
  ],
  ['that is only a delta', [{ number: 2, deltaOf: 1 }], UNKNOWN],
  ['whose delta lists it', [{}, { number: 2, deltaOf: 1, ...listing() }], REVOKED],
  ['whose delta lifts its hold', [listing(HOLD), { number: 2, deltaOf: 1, ...listing(REMOVE) }], 'ok'],
  [
    'whose newest delta lists it',
    [{}, { number: 2, deltaOf: 1 }, { number: 4, deltaOf: 1, ...listing(HOLD) }, { number: 3, deltaOf: 1 }],
    REVOKED,
  ],
  ['whose stale delta lists it', [{}, { number: 2, deltaOf: 1, ...stale, ...listing(1) }], REVOKED],
  ['whose stale delta had it on hold', [{}, { number: 2, deltaOf: 1, ...stale, ...listing(HOLD) }], 'ok'],
  ['whose older delta lists it', [{}, { number: 2, deltaOf: 1, ...listing(1) }, { number: 3, deltaOf: 1 }], REVOKED],
  ['whose delta puts it on hold', [{}, { number: 2, deltaOf: 1, ...listing(HOLD) }], REVOKED],
  ['whose delta would lift a compromise', [listing(1), { number: 2, deltaOf: 1, ...listing(REMOVE) }], REVOKED],
  ['that is stale and lists it, beside a current one', [{ ...stale, ...listing(1) }, {}], REVOKED],
  ['that is unusable and lists it, beside a good one', [{ extensions: unknownCritical, ...listing(1) }, {}], 'ok'],
  ['that is stale, with a current delta', [stale, { number: 2, deltaOf: 1 }], 'ok'],
])('a CRL %s', (_, crls, expected) => expect(status(...crls.map((options) => createCrl(ca, options)))).toBe(expected));

test.each([
  ['is stale', ca, stale],
  ['is older than the CRL', ca, { number: 5 }],
  ['builds on a later CRL', ca, { deltaOf: 6 }],
  ['has another scope', ca, scoped({ only: 'leaves' })],
  ['has an unknown critical extension', ca, { extensions: unknownCritical }],
  ['names another key', { ...ca, keyId: root.keyId }, {}],
  ['names another issuer', { ...ca, subject: root.subject }, { revoked: [] }],
  ['is forged', { ...ca, privateKey: leaf.privateKey }, {}],
])('a delta that %s neither lifts a hold nor renews a CRL', (_, signer, options) => {
  const delta = createCrl(signer, { number: 7, deltaOf: 5, ...listing(REMOVE), ...options });
  expect(status(createCrl(ca, { number: 5, ...listing(HOLD) }), delta)).toBe(REVOKED);
  expect(status(createCrl(ca, { number: 5, ...stale }), delta)).toBe(UNKNOWN);
});

test('a later CRL says nothing of a time before the revocation', () => {
  const time = daysFromNow(-3);
  const old = { notBefore: daysFromNow(-9) };
  const anchor = createRoot(old);
  const early = createLeaf(anchor, old);
  const crls = [createCrl(anchor, stale), createCrl(anchor, { number: 2, revoked: [early] })];
  expect([time, new Date()].map((time) => verdict([early, anchor], { crls, time }))).toEqual(['ok', REVOKED]);
});

test('a CRL for leaves does not cover a CA', () => {
  expect(verdict([leaf, ca, root], { crls: [createCrl(ca), createCrl(root, scoped({ only: 'leaves' }))] })).toBe(
    UNKNOWN,
  );
});

test('a distribution point for some reasons covers only those', () => {
  const partly = createLeaf(root, { extensions: [crlDistributionPoint({ name: 'crl.example', reasons: [1] })] });
  expect(verdict([partly, root], { crls: [createCrl(root, scoped({ name: 'crl.example' }))] })).toBe(UNKNOWN);
});

test('two other names are not the same point just because their type is', () => {
  const other = (text) => der.explicit(0, der.oid('1.2.3'), der.explicit(0, der.octetString(Buffer.from(text))));
  const subject = createLeaf(root, { extensions: [crlDistributionPoint({ name: other('a') })] });
  expect(verdict([subject, root], { crls: [createCrl(root, scoped({ name: other('b') }))] })).toBe(UNKNOWN);
});

test('says why a CRL could not be used', () => {
  const crls = [rootCrl, createCrl(ca, { extensions: unknownCritical })];
  expect(errorOf(() => verifyChain([leaf, ca, root], { crls })).message).toMatch('the critical extension 1.2.3');
});

test('only strict needs a CRL number', () => {
  const crls = [rootCrl, createCrl(ca, { number: null })];
  expect([false, true].map((strict) => verdict([leaf, ca, root], { crls, strict }))).toEqual(['ok', UNKNOWN]);
});

test('what is not a CRL is an error, not a gap', () => {
  expect(status(ca.pem)).toBe('ERR_NO_PEM_DATA');
  const version3 = Buffer.from(createCrl(ca).toString('hex').replace('020101', '020102'), 'hex');
  expect(status(version3)).toBe('ERR_MALFORMED_DER');
  expect(status(createCrl(ca, { revoked: [der.NULL] }))).toBe('ERR_MALFORMED_DER');
});

describe('who may sign a CRL', () => {
  const signerFor = (subject, issuer, usage = 'cRLSign') =>
    createLeaf(issuer, { subject, extensions: [ext.keyUsage(usage)] });
  const via = (signer, crls = [rootCrl], options = {}) =>
    verdict([leaf, ca, signer, root], { crls: [...crls, createCrl(signer)], ...options });

  test('not a stranger, nor a CA above under the wrong name, nor a key that is not for CRLs', () => {
    const delta = createCrl(ca, { number: 2, deltaOf: 1 });
    expect(status(createCrl({ ...ca, privateKey: leaf.privateKey }), delta)).toBe(UNKNOWN);
    expect(status(createCrl({ ...ca, privateKey: root.privateKey }))).toBe(UNKNOWN);
    expect(via(signerFor(ca.subject, root, 'digitalSignature'))).toBe(UNKNOWN);
  });

  test("a separate key under the CA's name, while it has a good path to the same anchor", () => {
    const signer = signerFor(ca.subject, root);
    expect(via(signer)).toBe('ok');
    expect(via(signer, [createCrl(root, { revoked: [signer] })])).toBe(UNKNOWN);
    const other = createRoot();
    expect(via(signerFor(ca.subject, other), [rootCrl, createCrl(other)], { roots: storeOf(root, other) })).toBe(
      UNKNOWN,
    );
  });

  test("not a CA that vouches for itself through a signer with its issuer's name", () => {
    const impostor = signerFor(root.subject, ca);
    expect(via(impostor, [createCrl(ca)])).toBe(UNKNOWN);
  });

  test('not a namesake that has no keyUsage, nor one from a CA on another branch', () => {
    expect(via(createLeaf(root, { subject: ca.subject, omit: ['2.5.29.15'] }))).toBe(UNKNOWN);
    const sibling = createIntermediate(root);
    const signer = signerFor(ca.subject, sibling);
    const crls = [rootCrl, createCrl(sibling), createCrl(signer)];
    expect(verdict([leaf, ca, signer, sibling, root], { crls })).toBe(UNKNOWN);
  });

  test('not a self-issued certificate for itself', () => {
    const rolled = createIntermediate(root, { subject: root.subject });
    expect(verdict([createLeaf(rolled), rolled, root], { crls: [createCrl(rolled)] })).toBe(UNKNOWN);
  });

  test.each([
    [4, 'ok'],
    [5, UNKNOWN],
  ])('%d signers, each vouched for by the next: %s', (count, expected) => {
    // The root's own CRL covers the last of them alone.
    const chain = [createLeaf(root, { extensions: [ext.keyUsage('cRLSign'), crlDistributionPoint({ name: 'last' })] })];
    while (chain.length <= count) {
      const point = crlDistributionPoint({ crlIssuer: { directory: chain[0].subject } });
      chain.unshift(createLeaf(root, { extensions: [ext.keyUsage('digitalSignature', 'cRLSign'), point] }));
    }
    const crls = chain.slice(1).map((office) => createCrl(office, scoped({ indirect: true })));
    crls.push(createCrl(root, scoped({ name: 'last' })));
    expect(verdict([...chain, root], { crls })).toBe(expected);
  });

  describe('another issuer that the certificate names', () => {
    const signer = signerFor('Revocation Office', root);
    const delegating = createLeaf(ca, {
      extensions: [crlDistributionPoint({ crlIssuer: { directory: signer.subject } })],
    });
    const indirect = (options, subject = delegating, by = signer) =>
      verdict([subject, ca, by, root], {
        crls: [rootCrl, createCrl(by, { ...scoped({ indirect: true }), ...options })],
      });
    const ofCA = { serial: 1n, extensions: [certificateIssuer({ directory: ca.subject })] };

    test('must be the one named, and say that its CRL is indirect', () => {
      expect(indirect({})).toBe('ok');
      expect(indirect({ extensions: [] })).toBe(UNKNOWN);
      expect(indirect({}, leaf)).toBe(UNKNOWN);
      expect(indirect({}, delegating, signerFor('Another Office', root))).toBe(UNKNOWN);
    });

    test('lists each serial under the issuer last named', () => {
      expect(indirect({ revoked: [{ serial: delegating.serial }, ofCA] })).toBe('ok');
      expect(indirect({ revoked: [ofCA, { serial: delegating.serial }] })).toBe(REVOKED);
    });
  });
});

test('a CRL of 500,000 entries', () => {
  const filler = Buffer.concat(Array(499_999).fill(crlEntry({ serial: 2n ** 150n, reason: 4 })));
  expect(status(createCrl(ca, { revoked: [filler, { serial: leaf.serial }] }))).toBe(REVOKED);
});

test('a point that names its own issuer as the CRL issuer still needs an indirect CRL', () => {
  const pointing = createLeaf(ca, {
    extensions: [crlDistributionPoint({ name: 'a', crlIssuer: { directory: ca.subject } })],
  });
  const statusBy = (scope) => verdict([pointing, ca, root], { crls: [rootCrl, createCrl(ca, scoped(scope))] });
  expect([statusBy({ name: 'a', indirect: true }), statusBy({ name: 'a' })]).toEqual(['ok', UNKNOWN]);
});
