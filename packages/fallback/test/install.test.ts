import tls from 'node:tls';
import { install } from '@x/fallback/install';
import { testDefaultRoots, testNode, testSystemStore } from './support/rule-of-install.js';
import { authorities, createWorld } from './support/world.js';

let world;
beforeAll(async () => {
  world = await createWorld();
});
afterAll(() => world.close());
const evaluate = (body, options) => world.evaluate([process.execPath], body, options);

testDefaultRoots(evaluate, ['tls', 'https', 'http2', 'fetch']);
testSystemStore(evaluate);
testNode(evaluate, () => world);

const whereWrapped = tls.setDefaultCACertificates === undefined ? test : test.skip;
whereWrapped('connections with the same options share one context, so the roots are read once', async () => {
  const body = `install();
    const contextOf = (options) => {
      const socket = tls.connect(ports.bundle, '127.0.0.1', options);
      const context = socket.ssl._secureContext;
      socket.destroy();
      return context;
    };
    return contextOf({}) === contextOf({ servername: 'localhost' })`;
  expect(await evaluate(body)).toBe(true);
});

test('a root with an unknown constraint is in no PEM', async () => {
  const body = `return require('@x/fallback').PEMRoots({ includeConstrained: true })`;
  expect(await evaluate(body)).toBe(authorities.bundle.pem + authorities.constrained.pem);
});

test('`roots` may be bundles, saved in any way', async () => {
  const { other, system } = authorities;
  const text = `\uFEFF${other.pem.trim()}${system.pem}`.replaceAll('\n', ' \r\n  ');
  expect(await evaluate(`install({ roots: [${JSON.stringify(text)}] }); return trusted()`)).toEqual([
    'system',
    'other',
  ]);
});

test("an empty `roots` leaves only the operator's", async () => {
  const body = 'install({ roots: [] }); return trusted()';
  expect(await evaluate(body)).toEqual([]);
  expect(await evaluate(body, { env: { NODE_EXTRA_CA_CERTS: 'extra.pem' } })).toEqual(['extra']);
});

test('a refused call, and a change to what was passed or returned, alter nothing', async () => {
  const body = `const roots = [read('bundle.pem')];
    install({ roots });
    roots.push(read('other.pem'));
    operatorRoots().push(read('other.pem'));
    try { install({ roots: [read('other.pem'), 'other.pem'] }); } catch {}
    return [await trusted(), operatorRoots()]`;
  expect(await evaluate(body)).toEqual([['bundle'], []]);
});

test('a runtime with no way to set its roots is an error', async () => {
  const body = `tls.setDefaultCACertificates = undefined;
    process.versions.bun = '1.0.0';
    try { install(); } catch (error) { return error.code; }`;
  expect(await evaluate(body)).toBe('ERR_UNSUPPORTED_RUNTIME');
});

test.each([
  [[authorities.other.pem], 'ERR_INVALID_ARGUMENT', /Expected options/],
  [{ roots: authorities.other.pem }, 'ERR_INVALID_ARGUMENT', /array of PEM strings/],
  [{ roots: [authorities.other] }, 'ERR_INVALID_ARGUMENT', /array of PEM strings/],
  [{ roots: [authorities.other.pem, 'roots.pem'] }, 'ERR_INVALID_PEM', /roots\[1\] has no certificate/],
  [{ roots: [authorities.other.pem.slice(0, 200)] }, 'ERR_INVALID_PEM', /line 1 of roots\[0\] is damaged/],
])('bad options are refused (%#)', (options, code, message) => {
  expect(() => install(options)).toThrow(expect.objectContaining({ code, message: expect.stringMatching(message) }));
});
