import { jest } from '@jest/globals';
import { createLeaf, daysFromNow, ext } from '@x/test-pki';
import { createOCSPResponse } from '@x/test-pki/ocsp';
import { parseCertificate } from '@x/verify';
import { CRLite } from '@x/verify/revocation';
import { judge, judgeStatus } from '../../src/tls/judge.js';
import { presentedList } from '../../src/tls/presented.js';
import { ca, leaves, revoking } from '../net/crlite/support.js';
import { outcome } from '../outcome.js';
import { fingerprints, intermediate, leaf, root, roots } from './support/pki.js';

afterEach(() => jest.restoreAllMocks());

const rules = { path: { roots }, host: null };
const sent = (...more) => ({ certificates: presentedList([leaf.der, intermediate.der, ...more]) });
const parsed = (...issued) => issued.map(({ der }) => parseCertificate(der));

test('passes over what it cannot read, if the path does not need it', () => {
  const { chain } = judge(sent(Buffer.from('junk')), rules);
  expect(fingerprints(chain)).toEqual(fingerprints([leaf, intermediate, root]));
});

test('refuses a peer that sent nothing', () => {
  expect(outcome(() => judge({ certificates: presentedList([]) }, rules))).toBe('ERR_NO_PEER_CERTIFICATE');
});

test('a verdict lapses with its leaf', () => {
  const { stands } = judge(sent(), rules);
  expect(stands()).toBe(true);
  jest.spyOn(Date, 'now').mockReturnValue(daysFromNow(91).getTime());
  expect(stands()).toBe(false);
});

test('reads a staple only where the rules say so, and an empty one as none', () => {
  const statusOf = (staple, staples) => {
    const observe = jest.fn();
    judge({ ...sent(), staple }, { ...rules, staples, observe });
    return observe.mock.lastCall[0].staple?.status;
  };
  const good = createOCSPResponse({ certificate: leaf, issuer: intermediate });
  expect([statusOf(good, true), statusOf(good, false), statusOf(Buffer.alloc(0), true)]).toEqual([
    'good',
    undefined,
    undefined,
  ]);
});

test('asks CRLite of a chain that another has validated, if it has an issuer', () => {
  const withCRLite = { path: { crlite: new CRLite([revoking(0)]) }, host: null };
  const verdictOn = (...chain) => judgeStatus(parsed(...chain), {}, withCRLite);
  expect(outcome(() => verdictOn(leaves[0], ca))).toBe('ERR_REVOKED');
  expect([verdictOn(leaves[1], ca).stands(), verdictOn(leaves[0]).stands()]).toEqual([true, true]);
});

test('demands a staple only where one was asked for', () => {
  const strict = createLeaf(intermediate, { extensions: [ext.mustStaple()] });
  const certificates = presentedList([strict.der, intermediate.der]);
  const outcomes = [true, false].map((staples) => outcome(() => judge({ certificates }, { ...rules, staples })));
  expect(outcomes).toEqual(['ERR_MUST_STAPLE', 'ok']);
});
