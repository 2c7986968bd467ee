// Whatever a stranger can multiply is paid for. Each case is cheap in every other way, so it shows one charge.
import { createIntermediate, createLeaf, createRoot, der, ext, generalName, signed } from '@x/test-pki';
import { createCrl, crlDistributionPoint, issuingDistributionPoint } from '@x/test-pki/crl';
import { TrustStore, verify, verifyPath } from '@x/verify';
import { DerReader } from '@x/verify/der';
import { asRoot, errorOf, hex, storeOf, verifyChain } from '../outcome.js';

const root = createRoot();
const many = (length, make) => Array.from({ length }, (_, index) => make(index));
const copies = (length, value) => Array(length).fill(value);
const oids = (length) => many(length, (index) => `1.2.${index}`);

/** What ran out, or else the code of the error. */
function endOf(action) {
  const { code, message } = errorOf(action);
  return code === 'ERR_BUDGET_EXCEEDED' ? /\d+ (\w+)/.exec(message)[1] : code;
}
const endOfSearch = (chain, options) => endOf(() => verifyChain(chain, options));

/** Distinct certificates with the same content, which nobody signed. */
const forgeries = (length, issued) =>
  many(length, (index) => {
    const bytes = Buffer.from(issued.der);
    bytes.writeUInt32BE(index, bytes.length - 4);
    return { der: bytes };
  });

/** A leaf with 4 ** depth paths to the anchor. `top` is for the CAs right below that. */
function lattice({ anchor = root, top, leaf, depth = 4 }) {
  const chain = [anchor];
  for (let level = 0; level < depth; level++) {
    const options = level === 0 ? top : { extensions: [ext.certificatePolicies('2.5.29.32.0')] };
    const [issuer] = chain;
    const ca = createIntermediate(issuer, options);
    chain.unshift(
      ca,
      ...many(3, () => createIntermediate(issuer, { ...options, subject: ca.subject, key: ca.privateKey })),
    );
  }
  return [createLeaf(chain[0], leaf), ...chain];
}

describe('on 256 paths that each fail at the last rule', () => {
  const having = (...extensions) => ({ extensions });
  const excluding = (count) =>
    createRoot(having(ext.nameConstraints({ excluded: copies(count, { uri: 'a.example' }) })));
  const names = (name) => Buffer.concat(copies(100, generalName(name)));
  const points = { oid: '2.5.29.31', value: der.sequenceOf(copies(100, der.sequence())) };
  const bound = asRoot(root, { kind: 'permitted-dns-names', names: copies(50, 'a.example') });

  test('plain certificates stay within the budget', () => {
    expect(endOfSearch(lattice({}), { crls: [] })).toBe('ERR_REVOCATION_UNKNOWN');
  });

  test.each(
    [
      ['extensions', { leaf: { extensions: oids(4500).map((oid) => ({ oid, value: der.NULL })) } }],
      ['bytes of a subject', { leaf: { subject: 'a'.repeat(5000) } }],
      ['purposes', { leaf: having(ext.extendedKeyUsage(...copies(4500, 'serverAuth'))) }],
      ['bytes under strict', { leaf: having({ oid: '1.2.3', value: Buffer.alloc(20_000) }) }, { strict: true }],
      [
        "names under Mozilla's limits",
        { leaf: { names: copies(100, 'a.example') } },
        { roots: new TrustStore([bound]) },
      ],
      ['name constraints that bind no name', { anchor: excluding(600) }],
      ['names that no constraint binds', { anchor: excluding(1), leaf: { names: copies(4500, 'a.example') } }],
      ['policies', { leaf: having(ext.certificatePolicies(...oids(600))) }],
      ['policies that anyPolicy carries down', { top: having(ext.certificatePolicies(...oids(200))) }],
      ['policy mappings', { top: having(ext.policyMappings(copies(600, ['1.2.1', '1.2.2']))) }],
      ['distribution points and CRLs', { top: having(points) }, { crls: copies(50, createCrl(root)) }],
      ['CRLs of other CAs', {}, { crls: copies(900, createCrl(createRoot())) }],
      [
        'names of a distribution point',
        { top: having(crlDistributionPoint({ name: names('a.example') })) },
        { crls: [createCrl(root, having(issuingDistributionPoint({ name: names('b.example') })))] },
      ],
      ['delta CRLs', {}, { crls: [...copies(20, createCrl(root)), ...copies(220, createCrl(root, { deltaOf: 9 }))] }],
    ].map(([what, shape, options]) => [what, lattice(shape), options]),
  )('many %s run out of comparisons', (_, chain, options) => {
    expect(endOfSearch(chain, { crls: [], ...options })).toBe('comparisons');
  });
});

test('a path that is validated costs a step for each certificate', () => {
  expect(endOfSearch(lattice({ depth: 5 }), { crls: [] })).toBe('steps');
});

test('a given path costs its length, even if it leads to no anchor', () => {
  const given = copies(5001, createRoot().der);
  expect(endOf(() => verifyPath(given, { host: null, roots: storeOf(root) }))).toBe('steps');
});

test('each certificate that is considered as the signer of a CRL costs a step', () => {
  const office = createLeaf(root);
  const leaf = createLeaf(root, { extensions: [crlDistributionPoint({ crlIssuer: { directory: office.subject } })] });
  const crl = createCrl(office, { extensions: [issuingDistributionPoint({ indirect: true })] });
  expect(endOfSearch([leaf, ...forgeries(80, office), root], { crls: copies(80, crl) })).toBe('steps');
});

test('a link to a DSA key without parameters costs a signature, though none can be checked yet', () => {
  const ca = createIntermediate(createRoot());
  const fields = DerReader.of(ca.der)
    .read()
    .all()
    .map((field) => field.encoded());
  const spki = der.sequence(der.sequence(der.oid('1.2.840.10040.4.1')), der.bitString(hex('02 01 05')));
  const namesake = { der: signed(der.sequenceOf(fields.with(6, spki)), ca.privateKey) };
  expect(endOfSearch([createLeaf(ca), ...forgeries(101, namesake), root])).toBe('signatures');
});

test('issuers that are sorted cost comparisons, though the first is always right', () => {
  const chain = [root];
  for (let depth = 0; depth < 95; depth++) chain.unshift(createIntermediate(chain[0], { subject: root.subject }));
  const namesakes = forgeries(11_000, createRoot({ subject: root.subject }));
  expect(endOfSearch([createLeaf(chain[0]), ...namesakes, ...chain])).toBe('comparisons');
});

describe('running out is reported, whatever else was wrong', () => {
  const policies = { oid: '2.5.29.32', value: der.sequenceOf(copies(130_000, hex('30 03 06 01 2a'))) };

  test.each([verify, verifyPath])('by %p, after another path has failed', (validate) => {
    const forMail = {
      subject: root.subject,
      key: root.privateKey,
      extensions: [ext.extendedKeyUsage('emailProtection')],
    };
    const options = { host: null, roots: storeOf(createRoot(forMail), root) };
    expect(endOf(() => validate(createLeaf(root, { extensions: [policies] }).der, options))).toBe('comparisons');
  });

  test("on the path of a CRL's signer", () => {
    const ca = createIntermediate(root);
    const signer = createLeaf(root, { subject: ca.subject, extensions: [ext.keyUsage('cRLSign'), policies] });
    const crls = [createCrl(root), createCrl(signer)];
    expect(endOfSearch([createLeaf(ca), ca, signer, root], { crls })).toBe('comparisons');
  });
});

test('each pair of a distribution point and a CRL costs a comparison', () => {
  const points = { oid: '2.5.29.31', value: der.sequenceOf(copies(3000, der.sequence())) };
  const leaf = createLeaf(root, { extensions: [points] });
  const elsewhere = createCrl(root, { extensions: [issuingDistributionPoint({ name: 'elsewhere' })] });
  expect(endOfSearch([leaf, root], { crls: copies(400, elsewhere) })).toBe('comparisons');
});
