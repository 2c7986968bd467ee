import { expect, jest, test } from '@jest/globals';
import { createRoot } from '@x/test-pki';
import { QUICK, summary } from '../expectations.js';

const dated = () => ({
  ...createRoot(),
  label: 'Dated',
  constraints: [{ kind: 'distrust-after', date: '2026-04-15T23:59:59Z' }],
});
const [bundled, lapsed, plain] = [dated(), dated(), createRoot()];

// The real snapshot need not have such a root.
jest.unstable_mockModule('@x/fallback', () => ({ PEMRoots: () => bundled.pem }));
const { decodePKCS12, encodeTrustStore } = await import('@x/keystore');

test.each([
  [undefined, [bundled, plain]],
  [false, [plain]],
  [true, [bundled, lapsed, plain]],
])(
  'a root with a distrust date goes in by default while PEMRoots() has it: %s',
  async (includeConstrained, expected) => {
    const file = await encodeTrustStore([bundled, lapsed, plain.pem], '', { ...QUICK, includeConstrained });
    expect(summary(await decodePKCS12(file)).certificates).toEqual(expected.map(({ sha256 }) => sha256));
  },
);
