// CommonJS and ESM, under the test runner, the compiler and the package manager that users have.
import { cpSync, mkdirSync, readdirSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { createLeaf, repositoryRoot, runtimePath } from '@x/test-pki';
import { outputOf, run } from '@x/test-pki/run';
import { closeServers, identity } from '@x/test-pki/servers';
import { packedPath } from '../src/packed.js';
import {
  createApp,
  libraries,
  modules,
  outcomesUnder,
  peerPath,
  preloads,
  removeFolders,
  roots,
  serveSites,
  urlsOf,
} from './support/app.js';
import { findings, INPUTS } from './support/everything.js';

let app;
let sites;
let env;
beforeAll(async () => {
  app = await createApp();
  sites = await serveSites();
  env = { ...INPUTS, SITES: urlsOf(sites) };
  writeFileSync(join(app, 'root.pem'), roots.plain.pem);
});
afterAll(closeServers);
afterAll(removeFolders);

const entries = [...modules, ...preloads];
const write = (name, text) => writeFileSync(join(app, name), text);
const runPeer = (script, ...args) => run(process.execPath, [peerPath(script), ...args], { cwd: app, env });

/** A file of test/programs as CommonJS, with its imports of packages left as they are. */
async function asCommonJS(name) {
  const flags = ['--bundle', '--platform=node', '--packages=external', `--outfile=${name}.cjs`];
  await outputOf(peerPath('.bin/esbuild'), [`${name}.mjs`, ...flags], { cwd: app });
}

test('every entry is required where Node may not require an ES module, as on AWS Lambda', async () => {
  await asCommonJS('late-loads');
  const source = `${entries.map((entry) => `require('${entry}');`).join('')}
    require('./late-loads.cjs').useEverything(process.env).then((found) => console.log(JSON.stringify(found)));`;
  const output = await outputOf(process.execPath, ['--no-experimental-require-module', '-e', source], {
    cwd: app,
    env,
  });
  expect(JSON.parse(output)).toEqual(findings());
});

test("jest's default configuration loads every entry, and what is loaded late", async () => {
  await Promise.all(['late-loads', 'requests'].map(asCommonJS));
  const equals = (expression, value) => `async () => expect(await ${expression}).toEqual(${JSON.stringify(value)})`;
  write(
    'modules.test.js',
    `test.each(${JSON.stringify(modules)})('%s', (entry) => expect(Object.keys(require(entry))).not.toEqual([]));
     test('late', ${equals("require('./late-loads.cjs').useEverything(process.env)", findings())}, 60_000);`,
  );
  preloads.forEach((preload, index) => {
    write(
      `preload-${index}.test.js`,
      `require('${preload}'); const { get, visit } = require('./requests.cjs');
       test('requests', ${equals('visit(get)', outcomesUnder(preload))}, 60_000);`,
    );
  });
  // One run each, since a preload changes the process and not just jest's sandbox.
  for (const file of readdirSync(app).filter((name) => name.endsWith('.test.js'))) {
    const { status, stderr } = await runPeer('jest/bin/jest.js', file);
    expect({ file, errors: status === 0 ? '' : stderr }).toEqual({ file, errors: '' });
  }
});

describe('TypeScript', () => {
  async function compile(types, options, files) {
    const typeRoot = join(app, `types-${types}`);
    mkdirSync(typeRoot, { recursive: true });
    if (readdirSync(typeRoot).length === 0) symlinkSync(peerPath(`types-node-${types}`), join(typeRoot, 'node'));
    const compilerOptions = {
      strict: true,
      noEmit: true,
      esModuleInterop: true,
      skipLibCheck: true,
      target: 'es2022',
      lib: ['es2022'],
      typeRoots: [typeRoot],
      types: ['node'],
      ...options,
    };
    for (const [name, source] of Object.entries(files)) write(name, source);
    write('tsconfig.json', JSON.stringify({ compilerOptions, files: Object.keys(files) }));
    expect(await runPeer('typescript/bin/tsc')).toMatchObject({ stdout: '', status: 0 });
  }

  // A name that is not there is an error only where the types were found.
  const EVERY_ENTRY = entries
    .map((entry, index) => `import * as entry${index} from '${entry}';\n// @ts-expect-error\nentry${index}.nothing;\n`)
    .join('');

  test.each([
    ['node10', 'commonjs', ['all.ts']],
    ['node16', 'node16', ['all.cts', 'all.mts']],
    ['bundler', 'esnext', ['all.ts']],
  ])('finds sound types for every entry with the resolution %s', async (moduleResolution, module, names) => {
    const files = Object.fromEntries(names.map((name) => [name, EVERY_ENTRY]));
    await compile(22, { module, moduleResolution, skipLibCheck: false }, files);
  });

  test('takes a TrustStore made in CommonJS for one of ESM', async () => {
    await compile(
      22,
      { module: 'node16' },
      {
        'store.cts': "import { TrustStore } from '@x/verify'; export const roots = TrustStore.mozilla();",
        'agent.mts':
          "import { createAgent } from '@x/verify/tls'; import { roots } from './store.cjs'; createAgent({ roots });",
      },
    );
  });

  const DISPATCHER = `import { createDispatcher } from '@x/verify/tls';
    import { request, setGlobalDispatcher } from 'undici';
    const dispatcher = createDispatcher();
    request('https://localhost', { dispatcher });
    setGlobalDispatcher(dispatcher);
    dispatcher.close();
    // @ts-expect-error
    dispatcher.nothing();`;

  test.each([20, 22, 24, 26])(
    "takes our dispatcher for fetch's and for undici's, with @types/node %i",
    async (types) => {
      const source = `${DISPATCHER} fetch('https://localhost', { dispatcher });`;
      await compile(types, { module: 'preserve' }, { 'dispatcher.ts': source });
    },
  );

  test("takes it for undici's where fetch has the browser's types", async () => {
    await compile(22, { module: 'preserve', lib: ['es2022', 'dom'] }, { 'dispatcher.ts': DISPATCHER });
  });
});

describe("under Yarn's Plug'n'Play", () => {
  const cwd = packedPath('pnp');
  const yarn = (args, more) =>
    outputOf(process.execPath, [join(repositoryRoot, '.cache/bin/yarn-4'), ...args], { cwd, env: { ...env, ...more } });
  // Its packages have the real list, so the operator vouches for a site.
  const operator = () => ({ NODE_EXTRA_CA_CERTS: join(app, 'root.pem'), SITES: urlsOf({ plain: sites.plain }) });

  test.each([
    ['import', 'late-loads.mjs'],
    ['require', 'late-loads.cjs'],
  ])('every entry works by %s', async (load, program) => {
    await asCommonJS('late-loads');
    for (const file of [program, 'requests.mjs']) cpSync(join(app, file), join(cwd, file));
    const loads = [...entries, `./${program}`].map((entry) => `await ${load}('${entry}')`);
    const main = program.replace('late-loads', 'main');
    const body = `console.log(JSON.stringify(await [${loads}].at(-1).useEverything(process.env)))`;
    writeFileSync(join(cwd, main), `(async () => ${body})();`);
    expect(JSON.parse(await yarn(['node', main], operator()))).toEqual(findings({ plain: 'hello' }));
  });

  test.each(libraries.flatMap(({ commands }) => commands))('%s runs', async (command) => {
    expect(await yarn([command, '--version'])).toMatch(/^\d+\.\d+\.\d+\n$/);
  });
});

describe.each(['node-20', 'node-24'])('objects, on %s,', (runtime) => {
  const pass = async (maker, user) => {
    const { cert, key } = identity(createLeaf(roots.plain));
    const args = ['copies.mjs', maker, user];
    return JSON.parse(await outputOf(runtimePath(runtime), args, { cwd: app, env: { CERT: cert, KEY: key } }));
  };

  beforeAll(() => {
    cpSync(join(app, 'node_modules/@x'), join(app, 'other/node_modules/@x'), { recursive: true });
  });

  test.each([
    ['import', 'require', true],
    ['require', 'import', true],
    ['import', 'other copy', false],
    ['other copy', 'import', false],
  ])('made by %s are taken by %s', async (maker, user, isSameClass) => {
    expect(await pass(maker, user)).toEqual({
      isSameClass,
      chain: 2,
      isVerifyError: true,
      agent: 'hello',
      peer: roots.plain.sha256,
      keystore: 1,
    });
  });
});
