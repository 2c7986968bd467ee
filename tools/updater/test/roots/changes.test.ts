import { describe, expect, test } from '@jest/globals';
import { parse, parseDistrusted } from '@x/nss';
import { daysFromNow } from '@x/test-pki';
import { trustObject } from '@x/test-pki/certdata';
import { compareRoots, kindOf, severityOf } from '../../src/roots/changes.js';
import { certdataOf, entry } from '../fixtures.js';

const live = entry('Live', { subject: 'Live', serial: 0x80n });
const sibling = entry('Sibling', { subject: 'Live', serial: 2n });
const expired = entry('Expired', { notBefore: daysFromNow(-20), notAfter: daysFromNow(-10) });
const dated = (year) => ({ ...live, distrustAfter: `${year}-01-01T00:00:00Z` });
const distrusted = (each) => ({ ...each, serverAuth: 'distrusted' });
const withoutHashes = { CKA_CERT_SHA1_HASH: undefined, CKA_CERT_MD5_HASH: undefined };
const bareDistrust = (each) => certdataOf([]) + trustObject({ ...distrusted(each), trustAttributes: withoutHashes });

describe('the kind and severity of a change', () => {
  test.each([
    ['an addition', [], certdataOf([live]), 'added', 'low'],
    ['an addition with a constraint', [], certdataOf([dated(2030)]), 'added', 'low'],
    ['the removal of an expired root', [expired], certdataOf([]), 'expired', 'low'],
    ['the removal of a live root', [live], certdataOf([]), 'removed', 'moderate'],
    ['the loss of trust for TLS', [live], certdataOf([{ ...live, serverAuth: 'neutral' }]), 'removed', 'moderate'],
    ['a new date', [live], certdataOf([dated(2030)]), 'constrained', 'moderate'],
    ['an earlier date', [dated(2030)], certdataOf([dated(2029)]), 'constrained', 'moderate'],
    ['a later date', [dated(2030)], certdataOf([dated(2031)]), 'relaxed', 'low'],
    ['a date that is lifted', [dated(2030)], certdataOf([live]), 'relaxed', 'low'],
    ['explicit distrust', [live], certdataOf([distrusted(live)]), 'distrusted', 'high'],
    ['explicit distrust of an expired root', [expired], certdataOf([distrusted(expired)]), 'distrusted', 'high'],
    ['distrust by issuer and serial alone', [live], bareDistrust(live), 'distrusted', 'high'],
    ['a removal beside distrust of another serial', [live], bareDistrust(sibling), 'removed', 'moderate'],
    [
      'a removal beside distrust of another issuer',
      [live],
      bareDistrust(entry('X', { serial: 0x80n })),
      'removed',
      'moderate',
    ],
  ])('%s', (_, before, after, kind, severity) => {
    const next = { roots: parse(after), distrusted: parseDistrusted(after) };
    const changes = compareRoots(parse(certdataOf(before)), next, new Date());
    expect(changes.map(kindOf)).toEqual([kind]);
    expect(severityOf(changes)).toBe(severity);
  });

  test('fewer permitted names constrain, more relax, and their order is no change', () => {
    const [root] = parse(certdataOf([]));
    const under = (names) => [{ ...root, constraints: [{ kind: 'permitted-dns-names', names }] }];
    const kinds = (names) =>
      compareRoots(under(['.a', '.b']), { roots: under(names), distrusted: [] }, new Date()).map(kindOf);
    expect([['.a'], ['.a', '.b', '.c'], ['.b', '.a']].map(kinds)).toEqual([['constrained'], ['relaxed'], []]);
  });
});
