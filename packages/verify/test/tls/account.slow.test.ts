import { runtimePath } from '@x/test-pki';
import { createAccountWorld } from './support/account-world.js';
import { addFirstRelease, hasFirstRelease } from './support/first-release.js';
import { testApplicationsList, testEssentials, testOperatorsRoots, testWaysAround } from './support/one-account.js';

let world;
beforeAll(async () => {
  world = await createAccountWorld();
});
afterAll(() => world.close());

describe.each([20, 22, 24, 26])('Node %i', (major) => {
  const node = runtimePath(`node-${major}`);
  testEssentials(node, () => world);
  testOperatorsRoots(node, () => world, major);
  testWaysAround(node, () => world);
  if (major >= 22) testApplicationsList(node, () => world);
});

(hasFirstRelease() ? describe : describe.skip)('beside version 1.0.0', () => {
  beforeAll(() => addFirstRelease(world));

  // `old` is that release of both packages. `mixed` is its @x/verify on today's @x/fallback.
  const LOAD = `const [old, mixed] = [await import('./old/index.mjs'), await import('./mixed/index.mjs')];`;
  const WITHIN_LIMITS = 'mozilla early company';

  describe.each([20, 24])('on Node %i', (major) => {
    test.each([
      ['old.fallback(); verify()', WITHIN_LIMITS],
      ['verify(); old.fallback()', WITHIN_LIMITS],
      ['old.verify(); verify()', WITHIN_LIMITS],
      ['verify(); old.verify()', WITHIN_LIMITS],
      ['old.verify(); fallback()', WITHIN_LIMITS],
      ['fallback(); old.verify()', WITHIN_LIMITS],
      ["require('@x/fallback/register'); old.verify()", WITHIN_LIMITS],
      ["require('@x/verify/register'); old.fallback(); old.verify()", WITHIN_LIMITS],
      ["old.verify(); require('@x/verify/register')", WITHIN_LIMITS],
      ['fallback(); mixed.verify()', WITHIN_LIMITS],
      ["mixed.verify(); require('@x/fallback/register')", WITHIN_LIMITS],
      ['mixed.verify(); verify()', WITHIN_LIMITS],
      ['old.fallback({ roots: [pem.own] }); verify(); fallback()', 'company own'],
      ["require('@x/verify/register'); old.fallback({ roots: [pem.own] })", 'company own'],
      ['verify({ roots: [root.own] }); old.fallback(); old.verify()', 'company own'],
      ['old.verify(); fallback({ roots: [pem.own] })', 'company own'],
      ['fallback({ roots: [pem.own] }); mixed.verify()', 'company own'],
      ['fallback({ includeConstrained: false }); mixed.verify()', 'mozilla company'],
      ['mixed.verify(); verify({ roots: [root.own] })', 'company own'],
      ['verify(); old.fallback({ roots: [pem.mozilla, pem.dated] })', WITHIN_LIMITS],
      ['verify(); old.fallback({ roots: [pem.own] }); fallback({ roots: [] })', 'company'],
    ])('%s', async (calls, sites) => {
      const env = { NODE_EXTRA_CA_CERTS: world.file('company') };
      const { result } = await world.start(runtimePath(`node-${major}`), `${LOAD} ${calls}; return both()`, { env });
      expect(result).toEqual([sites, sites]);
    });

    test.each([
      'old.verify({ roots: [root.dated] }); verify()',
      'verify(); old.verify({ roots: [root.dated] })',
      "require('@x/verify/register'); mixed.verify({ roots: [root.dated] })",
    ])('its judge is still heard after %s', async (calls) => {
      const { result } = await world.start(runtimePath(`node-${major}`), `${LOAD} ${calls}; return trusted()`);
      expect(result).toBe('early');
    });

    test("its clients get the operator's roots, and not a dated root of today's bundle", async () => {
      const body = `${LOAD} require('@x/fallback/register');
        return [await trusted({ agent: old.createAgent() }), await trusted({ agent: mixed.createAgent() })]`;
      const env = { NODE_EXTRA_CA_CERTS: world.file('company') };
      expect((await world.start(runtimePath(`node-${major}`), body, { env })).result).toEqual([
        WITHIN_LIMITS,
        WITHIN_LIMITS,
      ]);
    });
  });
});
