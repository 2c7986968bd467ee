// What a thread trusts, by real handshakes of Node's own client and of ours. `world()` is an account world.
import { readFileSync, writeFileSync } from 'node:fs';
import { join, relative } from 'node:path';
import { createIntermediate, createLeaf } from '@x/test-pki';
import { run } from '@x/test-pki/run';
import { identity, serveSite } from '@x/test-pki/servers';
import { authorities, cutoff } from './account-world.js';
import { asRoot } from './pki.js';

const FALLBACK = ['--require', '@x/fallback/register'];
const VERIFY = ['--import', '@x/verify/register'];
const twice = (sites) => [sites, sites];

function programsOn(node, world) {
  const start = (body, options) => world().start(node, body, options);
  return {
    start,
    evaluate: async (body, options) => (await start(body, options)).result,
    extra: (...names) => ({ NODE_EXTRA_CA_CERTS: world().file(...names) }),
  };
}

/** The few that the quick suite has time for. */
export function testEssentials(node, world) {
  const { evaluate, extra } = programsOn(node, world);

  test.each([
    ['before', ['--require', '@x/fallback/register', '--require', '@x/verify/register']],
    ['after', ['--require', '@x/verify/register', '--require', '@x/fallback/register']],
  ])("a distrust date holds with @x/fallback's preload %s ours", async (_order, flags) => {
    const body = `return [await both(), await visit('late'), fallback(), await trusted()]`;
    expect(await evaluate(body, { flags })).toEqual([
      twice('mozilla early'),
      'ERR_DISTRUSTED_AFTER',
      true,
      'mozilla early',
    ]);
  });

  test('a client made earlier sees each install at once, and no call widens what another narrowed', async () => {
    const body = `const agent = newAgent();
      const steps = [
        () => {},
        () => fallback(),
        () => verify(),
        () => fallback({ includeConstrained: false }),
        () => [verify(), fallback({ includeConstrained: true })],
        () => fallback({ roots: [pem.own] }),
        () => [verify({ force: true }), fallback({ force: true })],
        () => verify({ roots: [root.dated] }),
      ];
      const seen = [];
      for (const step of steps) { step(); seen.push(await both(agent)); }
      return seen`;
    expect(await evaluate(body, { env: extra('company') })).toEqual([
      ['compiledIn company', 'mozilla early company'],
      ['mozilla early late company', 'mozilla early company'],
      twice('mozilla early company'),
      twice('mozilla company'),
      twice('mozilla company'),
      twice('company own'),
      twice('company own'),
      twice('early company'),
    ]);
  });

  test("a constrained root keeps its constraints beside Mozilla's others, and not without them", async () => {
    const under = (...names) => evaluate('return both()', { flags: VERIFY, env: extra(...names) });
    expect(await under('mozilla', 'dated', 'regional', 'company')).toEqual(twice('mozilla early company'));
    expect(await under('dated', 'regional', 'company')).toEqual(twice('mozilla early late abroad company'));
  });

  test('blocks stay until a call names others', async () => {
    const body = `const agent = newAgent();
      verify({ blocked: [block.mozilla, block.company] });
      const seen = [await visit('company'), await visit('mozilla', { agent })];
      verify(); fallback({ roots: [pem.mozilla, pem.own] }); verify({ roots: [root.mozilla, root.own] });
      seen.push(await both(agent));
      verify({ blocked: [] });
      return [...seen, await both(agent)]`;
    expect(await evaluate(body, { env: extra('company') })).toEqual([
      'ERR_REVOKED',
      'ERR_REVOKED',
      twice('own'),
      twice('mozilla company own'),
    ]);
  });

  test('a preload loads no data before the first context, and no validator for a chain that OpenSSL accepts', async () => {
    const body = `const loaded = () => ['fallback/dist/index', 'onecrl/dist', 'ERR_PATH_LENGTH'].filter((sign) =>
        Object.keys(require.cache).some((file) =>
          file.includes(sign) || (sign.startsWith('ERR') && require('node:fs').readFileSync(file, 'utf8').includes(sign))));
      return [loaded(), await visit('mozilla'), loaded(), await visit('early'), loaded().length]`;
    const data = ['fallback/dist/index', 'onecrl/dist'];
    expect(await evaluate(body, { flags: [...FALLBACK, ...VERIFY] })).toEqual([[], 'ok', data, 'ok', 3]);
  });
}

export function testOperatorsRoots(node, world, major) {
  const { start, evaluate, extra } = programsOn(node, world);
  const permitted = () => [
    major < 22 ? '--experimental-permission' : '--permission',
    `--allow-fs-read=${world().cwd}/*`,
    ...(major >= 25 ? ['--allow-net'] : []),
  ];

  test('x-verify goes by the same account', async () => {
    const { cwd, ports } = world();
    const statusOf = async (site, env) => {
      const args = [join(cwd, 'node_modules/@x/verify/dist/cli/main.js'), `localhost:${ports[site]}`];
      return (await run(node, args, { cwd, env })).status;
    };
    const bundle = extra('mozilla', 'dated', 'company');
    expect([
      await statusOf('company', bundle),
      await statusOf('late', bundle),
      await statusOf('late', extra('dated')),
    ]).toEqual([0, 1, 0]);
  });

  test("a system's store is left alone, and our clients keep the constraints on its roots", async () => {
    const options = {
      flags: ['--use-openssl-ca', ...VERIFY],
      env: { SSL_CERT_FILE: world().file('mozilla', 'dated', 'own') },
    };
    expect(await evaluate('return [await both(), verify({ force: true }), await both()]', options)).toEqual([
      ['mozilla early late own', 'mozilla early own'],
      true,
      twice('mozilla early own'),
    ]);
  });

  test('a constrained root in a bundle given as PEM is constrained again under @x/verify', async () => {
    const body = `fallback({ roots: [pem.mozilla + pem.dated + pem.regional] });
      return [await both(), verify(), await both()]`;
    expect(await evaluate(body)).toEqual([
      ['mozilla early late abroad', 'mozilla early'],
      true,
      twice('mozilla early'),
    ]);
  });

  test("an intermediate in the operator's file completes a chain, and escapes no limit of its root", async () => {
    const [dated, company, own] = ['dated', 'company', 'own'].map((name) =>
      createIntermediate(authorities[name], { subject: `under ${name}` }),
    );
    world().write('intermediates.pem', dated.pem + company.pem + authorities.company.pem + own.pem);
    const leaves = [createLeaf(dated, { notBefore: cutoff }), createLeaf(dated), createLeaf(company), createLeaf(own)];
    const sites = await Promise.all(leaves.map((leaf) => serveSite({ ...identity(leaf), ca: [] })));
    const body = (options) => `verify({ blocked: [block.company], ...${options} });
      const all = (agent) => Promise.all([${sites.map(({ port }) => port)}].map((port) => visit('', { port, agent })));
      return [await all(false), await all(newAgent())]`;
    const env = { NODE_EXTRA_CA_CERTS: 'intermediates.pem' };
    const verdicts = ['ok', 'ERR_DISTRUSTED_AFTER', 'ERR_REVOKED'];
    // Where its root is unknown, our clients take it for an anchor, as they take any certificate.
    expect(await evaluate(body('{}'), { env })).toEqual([
      [...verdicts, 'UNABLE_TO_GET_ISSUER_CERT'],
      [...verdicts, 'ok'],
    ]);
    expect((await evaluate(body('{ full: true, aia: false }'), { env }))[0].slice(0, 3)).toEqual(verdicts);
  });

  test('one that `install` is given for a root is an anchor all the same', async () => {
    const intermediate = createIntermediate(authorities.dated);
    const { port } = await serveSite({ ...identity(createLeaf(intermediate)), ca: [] });
    const body = `verify({ roots: [${JSON.stringify(asRoot(intermediate))}] });
      return [await visit('', { port: ${port} }), await visit('', { port: ${port}, agent: newAgent() })]`;
    expect(await evaluate(body)).toEqual(twice('ok'));
  });

  test("under the permission model the operator's roots stay, and constraints hold", async () => {
    const env = extra('mozilla', 'dated', 'company');
    expect(await start('return both()', { flags: [...permitted(), ...VERIFY], env })).toEqual({
      result: twice('mozilla early company'),
      warnings: [],
    });
    const alone = await evaluate('return trusted({ agent: newAgent() })', { flags: permitted(), env });
    expect(alone).toBe('mozilla early company');
  });

  test('@x/fallback keeps them too; where it cannot list them it stands back, and its advice works', async () => {
    const env = extra('company');
    const barred = await start('return trusted()', { flags: [...permitted(), ...FALLBACK], env });
    const installed = { result: 'mozilla early late company', warnings: [] };
    const stoodBack = { result: 'compiledIn company', warnings: [expect.stringContaining('--allow-fs-read')] };
    expect(barred).toEqual(major < 22 ? stoodBack : installed);
    const flags = [...permitted(), `--allow-fs-read=${env.NODE_EXTRA_CA_CERTS}`, ...FALLBACK];
    expect(await start('return trusted()', { flags, env })).toEqual(installed);
  });

  test("a server that goes by the default roots keeps the operator's under the permission model", async () => {
    const body = `const judge = (request, response) => response.end(String(request.socket.authorized));
      const server = https.createServer({ ...company, requestCert: true, rejectUnauthorized: false }, judge);
      await new Promise((resolve) => server.listen(0, 'localhost', resolve));
      const options = { ...company, host: 'localhost', port: server.address().port, agent: false };
      const response = await new Promise((resolve) => https.get(options, resolve));
      server.close();
      return String(await response.toArray())`;
    expect(await evaluate(body, { flags: [...permitted(), ...VERIFY], env: extra('company') })).toBe('true');
  });

  test("a damaged file of the system's store counts for nothing, as it does to OpenSSL", async () => {
    const file = join(world().cwd, 'damaged.pem');
    writeFileSync(file, `${readFileSync(world().file('own'))}-----BEGIN CERTIFICATE-----\nAAAA\n`);
    const options = { flags: ['--use-openssl-ca'], env: { SSL_CERT_FILE: file } };
    expect(await evaluate('return both()', options)).toEqual(['', 'mozilla early']);
  });

  test("a system's store that we may not read is not taken for an empty one", async () => {
    const options = {
      flags: [...permitted(), '--use-openssl-ca', ...VERIFY],
      env: { SSL_CERT_FILE: world().file('own') },
    };
    expect(await evaluate('return both()', options)).toEqual(['own', 'mozilla early own']);
  });

  test('a program that changes its environment or folder after the preload loses no root', async () => {
    const moving = `delete process.env.NODE_EXTRA_CA_CERTS; ${major < 22 ? "process.chdir('..');" : ''} return both()`;
    const options = { flags: VERIFY, env: { NODE_EXTRA_CA_CERTS: relative(world().cwd, world().file('company')) } };
    expect(await evaluate(moving, options)).toEqual(twice('mozilla early company'));
  });

  test.each([
    ['changes its folder', "process.chdir('..')"],
    ['deletes the file', "require('node:fs').rmSync(process.env.NODE_EXTRA_CA_CERTS)"],
    ['deletes the variable', 'delete process.env.NODE_EXTRA_CA_CERTS'],
  ])('nor does one that has only imported us, and then %s', async (_name, change) => {
    // From Node 22 the file is read late, and stock Node too must have used it by then.
    const under = (entry, call) =>
      evaluate(`require('${entry}'); await trusted(); ${change}; ${call}; return both()`, {
        env: { NODE_EXTRA_CA_CERTS: relative(world().cwd, world().file('company')) },
      });
    expect(await under('@x/verify/tls', '')).toEqual(['compiledIn company', 'mozilla early company']);
    expect(await under('@x/fallback/install', 'fallback()')).toEqual([
      'mozilla early late company',
      'mozilla early company',
    ]);
  });

  test("a system's store is still left alone once the variables that chose it are deleted", async () => {
    const body = `require('@x/fallback/install'); await trusted();
      delete process.env.NODE_OPTIONS; delete process.env.SSL_CERT_FILE;
      return [fallback(), await both()]`;
    const env = { NODE_OPTIONS: '--use-openssl-ca', SSL_CERT_FILE: world().file('own') };
    expect(await evaluate(body, { env })).toEqual([false, ['own', 'mozilla early own']]);
  });

  test('and in a worker that is given neither the flag nor the variables', async () => {
    world().write(
      'store-worker.cjs',
      `const { install, operatorRoots } = require('@x/fallback/install');
      require('node:worker_threads').parentPort.postMessage([install().installed, operatorRoots().includes(process.argv[2])]);`,
    );
    const body = `const options = { execArgv: ['--require', '@x/fallback/register'], env: {}, argv: [pem.own] };
      const worker = new (require('node:worker_threads').Worker)('./store-worker.cjs', options);
      return new Promise((resolve) => worker.on('message', resolve))`;
    const options = { flags: ['--use-openssl-ca', ...FALLBACK], env: { SSL_CERT_FILE: world().file('own') } };
    expect(await evaluate(body, options)).toEqual([false, true]);
  });

  test.each([
    ['company', ''],
    ['dated', ''],
    ['company', "require('@x/verify/tls');"],
  ])(
    'a variable that was set too late for Node counts for nothing, and a warning says so: %s %s',
    async (name, load) => {
      const body = `${load} process.env.NODE_EXTRA_CA_CERTS = ${JSON.stringify(world().file(name))};
      return [await trusted(), verify(), await both()]`;
      expect(await start(body)).toEqual({
        result: ['compiledIn', true, twice('mozilla early')],
        warnings: [expect.stringContaining('only as it starts')],
      });
    },
  );

  test('our clients alone warn once of a file that gives no root', async () => {
    const { warnings } = await start('await both(); return both()', { env: extra() });
    expect(warnings).toEqual([expect.stringContaining('it is empty')]);
  });

  test('bad options are refused, and change nothing', async () => {
    const body = `const calls = [
        () => fallback({ includeConstrained: 'no' }), () => verify({ includeConstrained: 0 }),
        () => verify({ blocked: block.own }), () => verify({ roots: [root.own], blocked: [{ kind: 'other' }] }),
      ];
      return [calls.map((call) => { try { call(); } catch (error) { return error.code; } }), await trusted()]`;
    expect(await evaluate(body)).toEqual([Array(4).fill('ERR_INVALID_ARGUMENT'), 'compiledIn']);
  });
}

/** What holds where `tls.setDefaultCACertificates` exists. */
export function testApplicationsList(node, world) {
  const { evaluate, extra } = programsOn(node, world);
  const following = (...lists) => `const agent = newAgent(), first = tls.getCACertificates(), seen = [];
    for (const list of [${lists.map((list) => `() => ${list}`)}]) {
      tls.setDefaultCACertificates(list());
      seen.push(await both(agent));
    }
    return seen`;

  test('with no install, a client follows what is added, withdrawn and narrowed', async () => {
    const body = following('[...first, pem.own]', 'tls.rootCertificates', '[pem.own]', '[]', 'first');
    expect(await evaluate(body, { env: extra('company') })).toEqual([
      ['compiledIn company own', 'mozilla early company own'],
      ['compiledIn', 'mozilla early'],
      twice('own'),
      twice(''),
      ['compiledIn company', 'mozilla early company'],
    ]);
  });

  test('so it does under register, and the constrained roots go and come with the bundle', async () => {
    const body = following('[...first, pem.own]', '[pem.mozilla]', '[pem.own]', 'first');
    expect(await evaluate(body, { flags: VERIFY, env: extra('company') })).toEqual(
      ['mozilla early company own', 'mozilla early', 'own', 'mozilla early company'].map(twice),
    );
  });

  test("a constrained root in the application's list keeps its constraints beside Mozilla's others", async () => {
    const body = following('[pem.dated, pem.regional, pem.mozilla.trim(), pem.own]', 'first', '[pem.dated]');
    expect(await evaluate(body, { flags: VERIFY })).toEqual(
      ['mozilla early own', 'mozilla early', 'early late'].map(twice),
    );
  });

  test("so it does where a system's bundle is merged in, and its other roots are dropped as duplicates", async () => {
    const body = following("[...new Set([...first, ...tls.getCACertificates('system')])]");
    const env = { SSL_CERT_FILE: world().file('mozilla', 'dated', 'regional', 'company') };
    expect(await evaluate(body, { flags: VERIFY, env })).toEqual([twice('mozilla early company')]);
  });

  test.each(['[pem.own]', '[]'])('no install widens the list %s', async (list) => {
    const body = `tls.setDefaultCACertificates(${list}); return [fallback(), verify(), await both()]`;
    const expected = [false, false, twice(list === '[]' ? '' : 'own')];
    expect(await evaluate(body)).toEqual(expected);
    expect(await evaluate(body, { flags: FALLBACK })).toEqual(expected);
  });

  test("a list that takes the place of a system's store counts, though Node listed the same before", async () => {
    const options = { flags: ['--use-openssl-ca', ...VERIFY], env: { SSL_CERT_FILE: world().file('own') } };
    expect(await evaluate(following('first'), options)).toEqual([twice('')]);
  });

  test("a Node that runs on the system's store but lists its compiled-in roots, as a distribution's does", async () => {
    const body = 'return [await both(), fallback(), await trusted()]';
    // The second flag undoes what the first does to the list, and not what it does to the store.
    const under = (env) =>
      evaluate(body, { flags: ['--no-use-openssl-ca'], env: { NODE_OPTIONS: '--use-openssl-ca', ...env } });
    expect(await under({ SSL_CERT_FILE: world().file('own') })).toEqual([['own', 'mozilla early own'], false, 'own']);
    expect(await under({})).toEqual([['', 'mozilla early'], true, 'mozilla early late']);
  });

  test('a withdrawn root does not come back with a new bundle', async () => {
    const body = `tls.setDefaultCACertificates([pem.mozilla]); fallback({ roots: [pem.own] }); return both()`;
    expect(await evaluate(body, { flags: VERIFY, env: extra('company') })).toEqual(twice('own'));
  });

  test('the first look at the default roots, by any import, already finds the bundle', async () => {
    const body = `const { getCACertificates } = await import('node:tls'); return getCACertificates().length`;
    expect(await evaluate(body, { flags: FALLBACK })).toBe(2);
  });

  test('so does a createSecureContext that was saved before the preload', async () => {
    const body = `const { createSecureContext } = tls; require('@x/fallback/register');
      return trusted({ secureContext: createSecureContext() })`;
    expect(await evaluate(body)).toBe('mozilla early late');
  });
}

/** What docs/containers.md says goes around us, and its remedies. */
export function testWaysAround(node, world) {
  const { evaluate, extra } = programsOn(node, world);

  test('`ca` with tls.rootCertificates has the compiled-in list, and with PEMRoots the bundle', async () => {
    const body = `const { PEMRoots } = require('@x/fallback'), { operatorRoots } = require('@x/fallback/install');
      return [
        await trusted({ ca: [...tls.rootCertificates, pem.own] }),
        await trusted({ ca: [PEMRoots(), ...operatorRoots(), pem.own] }),
      ]`;
    expect(await evaluate(body, { flags: VERIFY, env: extra('company') })).toEqual([
      'compiledIn own',
      'mozilla early late company own',
    ]);
  });

  const WORKERS = {
    plain: `['./worker.cjs', {}]`,
    execArgv: `['./worker.cjs', { execArgv: [] }]`,
    env: `['./worker.cjs', { env: {} }]`,
    eval: `["require('./worker.cjs')", { eval: true }]`,
    mended: `['./worker.cjs', { execArgv: ['--require', '@x/fallback/register'], env: {} }]`,
    itself: `["require('@x/fallback/register'); require('./worker.cjs')", { eval: true, execArgv: [], env: {} }]`,
  };

  test.each([
    ['--require on the command line', { flags: FALLBACK }, ['execArgv']],
    ['--import on the command line', { flags: ['--import', '@x/fallback/register'] }, ['execArgv', 'eval']],
    ['--require in NODE_OPTIONS', { env: { NODE_OPTIONS: FALLBACK.join(' ') } }, ['env']],
  ])('the workers that %s misses', async (_name, options, missed) => {
    world().write(
      'worker.cjs',
      `const { parentPort, workerData: port } = require('node:worker_threads');
      const socket = require('node:tls').connect(port, 'localhost', () => { parentPort.postMessage(true); socket.destroy(); });
      socket.on('error', () => parentPort.postMessage(false));`,
    );
    const body = `const { Worker } = require('node:worker_threads'), missed = [];
      for (const [name, [code, options]] of Object.entries({ ${Object.entries(WORKERS).map((each) => each.join(': '))} })) {
        const worker = new Worker(code, { ...options, workerData: ports.mozilla });
        if (!(await new Promise((resolve) => worker.on('message', resolve)))) missed.push(name);
      }
      return missed`;
    expect(await evaluate(body, options)).toEqual(missed);
  });

  test("in a test runner's realm, which may be gone by the first context, a preload loads all at once", async () => {
    const body = `const vm = require('node:vm'), realm = vm.createContext({ process, Buffer }), loaded = new Map();
      function load(file) {
        if (!file.startsWith('/')) return require(file);
        if (loaded.has(file)) return loaded.get(file);
        const exports = loaded.set(file, {}).get(file), { resolve } = createRequire(file);
        const source = require('node:fs').readFileSync(file, 'utf8');
        vm.compileFunction(source, ['exports', 'require'], { parsingContext: realm })(exports, (id) => load(resolve(id)));
        return exports;
      }
      load(require.resolve('@x/fallback/register'));
      return [loaded.has(require.resolve('@x/fallback')), await trusted()]`;
    expect(await evaluate(body)).toEqual([true, 'mozilla early late']);
  });

  test("another's wrapper stays, whether it came before the preload or after", async () => {
    const body = `const calls = [];
      const wrap = (name) => {
        const inner = tls.createSecureContext;
        return (tls.createSecureContext = (options) => (calls.push(name), inner(options)));
      };
      wrap('before');
      require('@x/verify/register');
      const outer = wrap('after');
      return [await visit('early'), calls, verify({ roots: [root.own] }), tls.createSecureContext === outer]`;
    expect(await evaluate(body)).toEqual(['ok', ['after', 'before'], true, true]);
  });
}
