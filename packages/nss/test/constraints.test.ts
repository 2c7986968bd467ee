import { parse } from '@x/nss';
import { createIntermediate, createRoot } from '@x/test-pki';
import { certdataTime, writeCertdata } from '@x/test-pki/certdata';

const root = createRoot();
const constraintsOf = (entry, options) =>
  parse(writeCertdata([{ root, label: 'Root', ...entry }]), options)[0].constraints;

describe('distrust-after', () => {
  const [early, late] = ['2019-08-31T00:00:00Z', '2026-04-15T23:59:59Z'];
  const on = (date) => (date ? { CKA_NSS_SERVER_DISTRUST_AFTER: certdataTime(date) } : {});

  test.each([
    [early, undefined, early],
    [undefined, late, late],
    [early, late, early],
    [late, early, early],
    ['1999-12-31T23:59:59Z', early, '1999-12-31T23:59:59Z'],
    ['2049-12-31T23:59:59Z', undefined, '2049-12-31T23:59:59Z'],
    ['2050-01-01T00:00:00Z', undefined, '2050-01-01T00:00:00Z'],
  ])('%s on the certificate and %s on its trust keep the root, with %s', (onCertificate, onTrust, date) => {
    const entry = { certificateAttributes: on(onCertificate), trustAttributes: on(onTrust) };
    expect(constraintsOf(entry)).toEqual([{ kind: 'distrust-after', date }]);
  });

  test('each purpose has its own date', () => {
    const certificateAttributes = { CKA_NSS_EMAIL_DISTRUST_AFTER: certdataTime(early) };
    const entry = { emailProtection: 'trusted', certificateAttributes };
    expect(constraintsOf(entry)).toEqual([]);
    expect(constraintsOf({ ...entry, distrustAfter: late }, { purpose: 'emailProtection' })).toEqual([
      { kind: 'distrust-after', date: early },
    ]);
  });

  test.each([
    ['30 February', Buffer.from('260230000000Z')],
    ['a thirteenth month', Buffer.from('261301000000Z')],
    ['a time with no zone', Buffer.from('260415235959')],
    ['nothing', Buffer.alloc(0)],
    ['CK_TRUE', 'CK_BBOOL CK_TRUE'],
  ])('refuses %s', (_, value) => {
    expect(() => constraintsOf({ trustAttributes: { CKA_NSS_SERVER_DISTRUST_AFTER: value } })).toThrow(
      expect.objectContaining({ code: 'ERR_CERTDATA_SYNTAX', line: expect.any(Number) }),
    );
  });
});

describe('the name constraints that NSS keeps in its code', () => {
  const TUBITAK = 'TUBITAK Kamu SM SSL Kok Sertifikasi - Surum 1';

  test.each([
    [TUBITAK, '.tr'],
    ['IGC/A', '.fr .gp .gf .mq .re .yt .pm .bl .mf .wf .pf .nc .tf'],
  ])('%s is held to %s', (CN, names) => {
    expect(constraintsOf({ root: createRoot({ subject: { O: 'State', CN } }) })).toEqual([
      { kind: 'permitted-dns-names', names: names.split(' ') },
    ]);
  });

  test('go by the subject, not by the label or the issuer', () => {
    expect(constraintsOf({ root: createIntermediate(createRoot({ subject: TUBITAK })), label: TUBITAK })).toEqual([]);
  });

  test("do not change with a caller's copy", () => {
    const entry = { root: createRoot({ subject: TUBITAK }) };
    constraintsOf(entry)[0].names.push('.com');
    expect(constraintsOf(entry)[0].names).toEqual(['.tr']);
  });
});

describe('an attribute that is not known', () => {
  test.each([
    ['certificateAttributes', 'CKA_NSS_NEW', 'CK_BBOOL CK_FALSE'],
    ['certificateAttributes', 'CKA_NSS_NEW', Buffer.from('bytes')],
    ['trustAttributes', 'CKA_NSS_NEW', 'CK_ULONG 47'],
    ['trustAttributes', 'CKA_TRUST_KEY_CERT_SIGN', 'CK_TRUST CKT_NSS_NOT_TRUSTED'],
    ['certificateAttributes', 'CKA_TRUST_SERVER_AUTH', 'CK_TRUST CKT_NSS_NOT_TRUSTED'],
  ])('becomes a constraint: %s, %s (%#)', (where, attribute, value) => {
    expect(constraintsOf({ [where]: { [attribute]: value } })).toEqual([{ kind: 'unknown', attribute }]);
  });

  test('is named once, beside the constraints that are known', () => {
    const attributes = { CKA_NSS_NEW: 'UTF8 "new"' };
    const date = '2026-04-15T23:59:59Z';
    expect(
      constraintsOf({ distrustAfter: date, certificateAttributes: attributes, trustAttributes: attributes }),
    ).toEqual([
      { kind: 'distrust-after', date },
      { kind: 'unknown', attribute: 'CKA_NSS_NEW' },
    ]);
  });

  test('on another root changes nothing', () => {
    const other = { root: createRoot(), label: 'Other', serverAuth: 'neutral', trustAttributes: { CKA_NEW: 'T v' } };
    expect(parse(writeCertdata([other, { root, label: 'Root' }]))).toMatchObject([{ label: 'Root', constraints: [] }]);
  });
});
