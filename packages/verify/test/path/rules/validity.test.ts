import { createIntermediate, createLeaf, createRoot } from '@x/test-pki';
import { errorOf, verdict, verifyChain } from '../../outcome.js';

const long = { notBefore: new Date('2020'), notAfter: new Date('2040') };
const short = { notBefore: new Date('2025-01-01T00:00:00Z'), notAfter: new Date('2026-01-01T00:00:00Z') };

describe.each([
  ['the leaf', 0],
  ['an intermediate', 1],
  ['the anchor', 2],
])('%s', (_, position) => {
  const period = (index) => (index === position ? short : long);
  const root = createRoot(period(2));
  const ca = createIntermediate(root, period(1));
  const chain = [createLeaf(ca, period(0)), ca, root];

  test.each([
    ['2024-12-31T23:59:59.999Z', 'ERR_NOT_YET_VALID'],
    ['2025-01-01T00:00:00.000Z', 'ok'],
    ['2026-01-01T00:00:00.999Z', 'ok'],
    ['2026-01-01T00:00:01.000Z', 'ERR_EXPIRED'],
  ])('at %s: %s', (time, expected) => expect(verdict(chain, { time: new Date(time) })).toBe(expected));

  test('is the one that the error names', () => {
    const error = errorOf(() => verifyChain(chain, { time: new Date('2030') }));
    expect(error.certificate.sha256).toBe(chain[position].sha256);
    expect(error.message).toMatch('expired on 2026-01-01T00:00:00Z');
  });
});
