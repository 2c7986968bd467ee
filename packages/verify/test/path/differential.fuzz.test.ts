// Small PKIs with random faults, judged by us and by `openssl verify`. The two must agree,
// but for the rules that docs/verification.md lists under "Where we differ from OpenSSL".
import {
  createIntermediate,
  createLeaf,
  createRoot,
  daysFromNow,
  der,
  ext,
  generateKey,
  hasCommand,
} from '@x/test-pki';
import { createCrl } from '@x/test-pki/crl';
import { fuzz } from '@x/test-pki/fuzz';
import { opensslVerify } from '@x/test-pki/openssl-verify';
import { TrustStore, verify } from '@x/verify';
import fc from 'fast-check';
import { outcome } from '../outcome.js';

const [A, B, ANY] = ['1.2.1', '1.2.2', '2.5.29.32.0'];
const HOST = 'www.a.example';
const expired = { notBefore: daysFromNow(-9), notAfter: daysFromNow(-2) };
const having = (...extensions) => ({ extensions });
const strongRSA = generateKey('rsa-2048');

const ANYWHERE = [
  expired,
  { notBefore: daysFromNow(2) },
  { hash: 'sha1' },
  { hash: 'sha384' },
  { key: generateKey('rsa-1024') },
  { key: strongRSA },
  { key: 'P-384' },
  { forged: true },
  { revoked: true },
  { serial: 0n },
  { omit: ['2.5.29.15'] },
  having({ oid: '1.2.3', critical: true, value: der.NULL }),
  having({ oid: '1.2.3', value: der.NULL }),
  having(ext.extendedKeyUsage('clientAuth')),
  having(ext.extendedKeyUsage('serverAuth')),
  having(ext.keyUsage('keyCertSign')),
  ...[[A], [B], [A, B], [ANY]].map((policies) => having(ext.certificatePolicies(...policies))),
];
const IN_A_CA = [
  { omit: ['2.5.29.19'] },
  { crl: { thisUpdate: expired.notBefore, nextUpdate: expired.notAfter } },
  { crl: null },
  { names: ['ca.b.example'] },
  having(ext.basicConstraints(false)),
  having(ext.basicConstraints(true, 0)),
  having(ext.basicConstraints(true, 1)),
  having(ext.keyUsage('cRLSign')),
  ...[
    'a.example',
    '.a.example',
    'b.example',
    'ww.a.example',
    '10.0.0.0/8',
    { email: 'a.example' },
    { directory: { O: 'Acme' } },
  ].flatMap((base) => [
    having(ext.nameConstraints({ permitted: [base] })),
    having(ext.nameConstraints({ excluded: [base] })),
  ]),
];
const IN_AN_INTERMEDIATE = [
  { missing: true },
  { expiredTwin: true },
  having(ext.policyMappings([[A, B]]), ext.certificatePolicies(A)),
  having(ext.policyConstraints({ requireExplicit: 0 })),
  having(ext.policyConstraints({ requireExplicit: 2, inhibitMapping: 0 })),
  having(ext.inhibitAnyPolicy(0)),
];
const IN_A_LEAF = [
  ...[
    ['b.example'],
    [HOST, 'b.example'],
    [HOST.toUpperCase()],
    [HOST, '10.0.0.1'],
    [HOST, '192.0.2.1'],
    [HOST, { email: 'x@a.example' }],
    [HOST, { email: 'x@b.example' }],
  ].map((names) => ({ names })),
  { subject: { O: 'Other', CN: 'A leaf' } },
  having(ext.keyUsage('keyEncipherment')),
];

const faults = (...lists) =>
  fc.oneof(fc.constant([]), fc.array(fc.noBias(fc.constantFrom(...lists.flat())), { minLength: 1, maxLength: 2 }));
const plans = fc.record({
  root: faults(ANYWHERE, IN_A_CA),
  intermediates: fc.array(faults(ANYWHERE, IN_A_CA, IN_AN_INTERMEDIATE), { maxLength: 3 }),
  leaf: faults(ANYWHERE, IN_A_LEAF),
  checksCrls: fc.boolean(),
  policy: fc.constantFrom(
    {},
    {},
    {},
    { requireExplicit: true },
    { initial: [A], requireExplicit: true },
    { inhibitAny: true },
  ),
});

function merge(defaults, changes) {
  const extensions = [ext.certificatePolicies(ANY), ...changes.flatMap((change) => change.extensions ?? [])];
  return Object.assign(defaults, ...changes, {
    extensions: [...new Map(extensions.map((each) => [each.oid, each])).values()],
  });
}

function build({ root, intermediates, leaf, checksCrls, policy }) {
  const subject = (CN) => ({ O: 'Acme', CN });
  const [top, ...rest] = [
    ...[root, ...intermediates].map((changes, depth) => merge({ subject: subject(`CA ${depth}`) }, changes)),
    merge({ subject: subject('A leaf'), names: [HOST] }, leaf),
  ];
  const anchor = createRoot(top);
  const [sent, crls] = [[], []];
  let [issuer, issuerPlan] = [anchor, top];
  for (const plan of rest) {
    const signer = plan.forged ? { ...issuer, privateKey: generateKey('P-256') } : issuer;
    const issued = (plan === rest.at(-1) ? createLeaf : createIntermediate)(signer, plan);
    if (plan.expiredTwin) sent.push(createIntermediate(issuer, { ...plan, key: issued.privateKey, ...expired }).pem);
    if (!plan.missing) sent.push(issued.pem);
    if (issuerPlan.crl !== null)
      crls.push(der.toPEM('X509 CRL', createCrl(issuer, { ...issuerPlan.crl, revoked: plan.revoked ? [issued] : [] })));
    [issuer, issuerPlan] = [issued, plan];
  }
  return {
    leaf: sent.pop(),
    anchor: anchor.pem,
    options: { host: HOST, intermediates: sent, policy, crls: checksCrls ? crls : undefined },
  };
}

async function judge({ leaf, anchor, options }) {
  const ours = outcome(() => verify(leaf, { ...options, roots: new TrustStore([anchor]) }));
  return { ours, ...(await opensslVerify(leaf, [anchor], options)) };
}

(hasCommand('openssl', 'the differential test') ? describe : describe.skip)('beside openssl verify', () => {
  test('random PKIs get the same verdict', async () => {
    const seen = new Set();
    await fuzz(
      plans,
      async (plan) => {
        const { ours, isAccepted, said } = await judge(build(plan));
        seen.add(ours);
        if ((ours === 'ok') !== isAccepted) throw new Error(`We say ${ours}, and openssl says: ${said || 'OK'}`);
      },
      150,
    );
    expect(seen.size).toBeGreaterThan(10);
  });

  const root = createRoot();
  const excluding = createRoot(having(ext.nameConstraints({ excluded: [HOST] })));
  const requiring = createRoot(having(ext.policyConstraints({ requireExplicit: 0 })));
  const under = (issuer, options) => ({
    leaf: createLeaf(issuer, { names: [HOST], ...options }).pem,
    anchor: issuer.pem,
    options: { host: HOST },
  });

  test.each([
    ['a host in the common name alone', under(root, { subject: HOST, names: [] }), 'ERR_HOST_MISMATCH'],
    ['a partial wildcard', under(root, { names: ['w*.a.example'] }), 'ERR_HOST_MISMATCH'],
    ['a wildcard that covers an excluded name', under(excluding, { names: ['*.a.example'] }), 'ERR_NAME_CONSTRAINT'],
    ["an anchor's policy constraints", under(requiring), 'ERR_POLICY'],
    ['DSA', under(createRoot({ key: 'dsa-2048' })), 'ERR_WEAK_ALGORITHM'],
    ['anyExtendedKeyUsage', under(root, having(ext.extendedKeyUsage('any'))), 'ok'],
    ['a wrong key identifier', under({ ...root, keyId: Buffer.of(1) }), 'ok'],
    ['a CA as the leaf', under(root, having(ext.basicConstraints(true), ext.keyUsage('keyCertSign'))), 'ok'],
  ])('we differ on %s', async (_, pki, expected) => {
    expect(await judge(pki)).toMatchObject({ ours: expected, isAccepted: expected !== 'ok' });
  });
});
