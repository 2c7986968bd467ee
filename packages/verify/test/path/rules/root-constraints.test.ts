import { createIntermediate, createLeaf, createRoot } from '@x/test-pki';
import { TrustStore } from '@x/verify';
import { asRoot, errorOf, verdict, verifyChain } from '../../outcome.js';

const lifelong = { notBefore: new Date('2020'), notAfter: new Date('2060') };
const root = createRoot({ subject: 'Example Root', ...lifelong });
const ca = createIntermediate(root, { ...lifelong, notBefore: new Date('2026-06-01') });
const under = (...constraints) => ({ roots: new TrustStore([asRoot(root, ...constraints)]), time: new Date('2030') });

describe('distrust-after', () => {
  const distrusted = { kind: 'distrust-after', date: '2026-04-15T23:59:59Z' };
  const issuedAt = (date) => createLeaf(ca, { subject: 'shop.example', ...lifelong, notBefore: new Date(date) });

  test('a leaf issued up to the date passes for all its life, whenever its CA was made', () => {
    expect(verdict([issuedAt('2026-04-15T23:59:59Z'), ca, root], under(distrusted))).toBe('ok');
  });

  test('a leaf issued a second later fails, with the facts', () => {
    const leaf = issuedAt('2026-04-16T00:00:00Z');
    const error = errorOf(() => verifyChain([leaf, ca, root], under(distrusted)));
    expect([error.code, error.certificate.sha256]).toEqual(['ERR_DISTRUSTED_AFTER', leaf.sha256]);
    expect(error.message).toMatch(
      /"shop.example" was issued on 2026-04-16.*"Example Root".*up to 2026-04-15.*replaced/,
    );
  });

  test('it does not hide a good path to another root', () => {
    const other = createRoot(lifelong);
    const cross = createIntermediate(other, { subject: root.subject, key: root.privateKey, ...lifelong });
    const { roots, time } = under(distrusted);
    const { chain } = verifyChain([issuedAt('2027'), ca, cross, root], { time, roots: roots.with([other.der]) });
    expect(chain.at(-1).sha256).toBe(other.sha256);
  });
});

describe('permitted-dns-names', () => {
  const onlyTr = under({ kind: 'permitted-dns-names', names: ['.TR', 'example.com'] });

  test.each([
    [{ names: ['gov.tr', '*.A.TR', 'example.com', 'a.example.com', { email: 'a@b.fr' }] }, 'ok'],
    [{ names: ['gov.tr'], subject: 'gov.fr' }, 'ok'],
    [{ names: [], subject: 'A Person' }, 'ok'],
    [{ names: ['gov.tr', 'gov.fr'] }, 'ERR_NAME_CONSTRAINT'],
    [{ names: ['gov.tr', '192.0.2.1'] }, 'ERR_NAME_CONSTRAINT'],
    [{ names: ['tr'] }, 'ERR_NAME_CONSTRAINT'],
    [{ names: ['gov.str'] }, 'ERR_NAME_CONSTRAINT'],
    [{ names: ['badexample.com'] }, 'ERR_NAME_CONSTRAINT'],
    [{ names: ['gov.fr\0.tr'] }, 'ERR_NAME_CONSTRAINT'],
    [{ names: [], subject: 'gov.fr' }, 'ERR_NAME_CONSTRAINT'],
  ])('%j: %s', (options, expected) => {
    expect(verdict([createLeaf(ca, { ...lifelong, ...options }), ca, root], onlyTr)).toBe(expected);
  });

  test('it binds the names of intermediates', () => {
    const named = createIntermediate(root, { ...lifelong, names: ['ca.fr'] });
    expect(verdict([createLeaf(named, { ...lifelong, names: ['gov.tr'] }), named, root], onlyTr)).toBe(
      'ERR_NAME_CONSTRAINT',
    );
  });

  test('an empty list permits nothing', () => {
    const leaf = createLeaf(root, { ...lifelong, names: ['gov.tr'] });
    expect(verdict([leaf, root], under({ kind: 'permitted-dns-names', names: [] }))).toBe('ERR_NAME_CONSTRAINT');
  });
});

test.each([
  { kind: 'unknown', attribute: 'CKA_NEW' },
  { kind: 'from-the-future' },
  { kind: 'distrust-after', date: '2099-13-01T00:00:00Z' },
  { kind: 'distrust-after', date: '1 May 2099' },
  { kind: 'permitted-dns-names', names: 'localhost' },
  { kind: 'permitted-dns-names', names: [''] },
  null,
])('a root with the constraint %j is not trusted', (constraint) => {
  expect(verdict([createLeaf(root, lifelong), root], under(constraint))).toBe('ERR_UNKNOWN_CONSTRAINT');
});
