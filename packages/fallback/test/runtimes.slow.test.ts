import { PEMRoots, roots, source } from '@x/fallback';
import { runtimePath } from '@x/test-pki';
import { outputOf, run } from '@x/test-pki/run';
import { testInternals } from './support/internals.js';
import { testDefaultRoots, testNode, testRootsSetByApplication, testSystemStore } from './support/rule-of-install.js';
import { packageFolder } from './support/test-package.js';
import { createWorld } from './support/world.js';

let world;
beforeAll(async () => {
  world = await createWorld();
});
afterAll(() => world.close());

function testData(runtime, ...args) {
  const options = { cwd: packageFolder, env: { DENO_NO_UPDATE_CHECK: '1', DO_NOT_TRACK: '1' } };
  test.each(['index.js', 'index.cjs'])('%s has the real roots', async (file) => {
    const program = `import('${packageFolder}/dist/${file}').then(({ roots, PEMRoots, source }) =>
      console.log(JSON.stringify([roots(), PEMRoots(), source])))`;
    const printed = await outputOf(runtimePath(runtime), [runtime === 'deno' ? 'eval' : '-e', program], options);
    expect(JSON.parse(printed)).toEqual([roots(), PEMRoots(), source]);
  });

  test('the command runs', async () => {
    expect(await outputOf(runtimePath(runtime), [...args, 'dist/cli.js'], options)).toBe(PEMRoots());
    const { stdout } = await run(runtimePath(runtime), [...args, 'dist/cli.js', 'diff'], options);
    expect(stdout).toMatch(/^(Node|Bun|Deno) [\d.]+ against Mozilla's roots/m);
  });
}

describe.each([16, 18, 20, 22, 24, 26])('Node %i', (major) => {
  const evaluate = (body, options) => world.evaluate([runtimePath(`node-${major}`)], body, options);
  testData(`node-${major}`);
  testInternals(runtimePath(`node-${major}`));
  testDefaultRoots(evaluate, ['tls', 'https', 'http2', ...(major >= 18 ? ['fetch'] : [])]);
  testSystemStore(evaluate);
  testNode(evaluate, () => world);
  if (major >= 22) testRootsSetByApplication(evaluate);
});

describe('Bun', () => {
  const evaluate = (body, options) => world.evaluate([runtimePath('bun'), '--no-install'], body, options);
  testData('bun');
  testDefaultRoots(evaluate, ['tls', 'https', 'http2', 'fetch']);
  testSystemStore(evaluate);
  testRootsSetByApplication(evaluate);

  test('the roots of SSL_CERT_FILE, which Bun always trusts, stay', async () => {
    const body = 'const before = await trusted(); install(); return [before, await trusted()]';
    expect(await evaluate(body, { env: { SSL_CERT_FILE: 'system.pem' } })).toEqual([
      ['compiledIn', 'system'],
      ['bundle', 'system'],
    ]);
  });
});

describe('Deno', () => {
  const evaluate = (body, options) => world.evaluate([runtimePath('deno'), 'run', '-A'], body, options);
  testData('deno', 'run', '-A');
  // Deno has one error for a forged leaf and an unknown issuer, so no handshake shows a compiled-in root.
  testDefaultRoots(evaluate, ['tls', 'https', 'http2'], ['extra']);

  test('the compiled-in list is gone from what it reports', async () => {
    expect(await evaluate('install(); return tls.getCACertificates().length')).toBe(1);
  });

  test('the roots of DENO_CERT and DENO_TLS_CA_STORE stay', async () => {
    const env = { DENO_CERT: 'extra.pem', DENO_TLS_CA_STORE: 'mozilla,system', SSL_CERT_FILE: 'system.pem' };
    expect(await evaluate('install(); return trusted()', { env })).toEqual(['bundle', 'extra', 'system']);
  });

  test('fetch is out of reach, and install says so', async () => {
    expect(await evaluate(`return [install().reason, await clients.fetch(ports.bundle)]`)).toEqual([
      expect.stringContaining("Deno's fetch does not use them"),
      expect.not.stringContaining('hello'),
    ]);
  });
});
