// Every entry of every library, bundled or traced, and then run where no package is installed.
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { runtimePath } from '@x/test-pki';
import { outputOf, run } from '@x/test-pki/run';
import { closeServers } from '@x/test-pki/servers';
import {
  createApp,
  modules,
  outcomesUnder,
  preloads,
  removeFolders,
  roots,
  serveSites,
  temporaryFolder,
  urlsOf,
} from './support/app.js';
import { findings, INPUTS, VERDICTS } from './support/everything.js';

let app;
let env;
beforeAll(async () => {
  app = await createApp();
  env = { ...INPUTS, SITES: urlsOf(await serveSites()) };
});
afterAll(closeServers);
afterAll(removeFolders);

/** What a program prints once the tool has been through it. It must print nothing else. */
async function afterTool(tool, file, source, { node = process.execPath, more = {} } = {}) {
  writeFileSync(join(app, file), source);
  const cwd = temporaryFolder();
  const program = await outputOf(process.execPath, ['bundle.mjs', tool, file, cwd], { cwd: app });
  const { status, stdout, stderr } = await run(node, [program], { cwd, env: { ...env, ...more } });
  expect({ status, stderr }).toEqual({ status: 0, stderr: '' });
  return JSON.parse(stdout);
}

const PRINT = '.then((result) => console.log(JSON.stringify(result)));';
const REQUESTS = "import { get, visit } from './requests.mjs';";
const TOOLS = ['esbuild', 'esbuild, ESM', 'webpack', 'ncc', 'vite', 'nft'];
const NO_BANNER = 'esbuild, ESM with no banner';

test.each(TOOLS)('%s: every entry has its names, and what is loaded late is there', async (tool) => {
  const names = `${modules.map((entry, index) => `import * as entry${index} from '${entry}';`).join('\n')}
    const names = [${modules.map((_, index) => `entry${index}`)}].map((entry) => Object.keys(entry).sort());`;
  const args = ['--input-type=module', '-e', `${names} console.log(JSON.stringify(names));`];
  const unbundled = JSON.parse(await outputOf(process.execPath, args, { cwd: app }));

  const source = `${names} import { useEverything } from './late-loads.mjs';
    useEverything(process.env).then((found) => ({ ...found, names }))${PRINT}`;
  expect(await afterTool(tool, 'app.mjs', source)).toEqual({ ...findings(), names: unbundled });
});

describe.each(preloads)('%s', (preload) => {
  test.each([...TOOLS, NO_BANNER])('takes effect after %s', async (tool) => {
    const source = `import '${preload}'; ${REQUESTS} visit(get)${PRINT}`;
    expect(await afterTool(tool, 'app.mjs', source)).toEqual(outcomesUnder(preload));
  });

  test.each(['esbuild', 'webpack', 'ncc', 'nft'])('takes effect after %s, from CommonJS', async (tool) => {
    const source = `require('${preload}'); import('./requests.mjs').then(({ get, visit }) => visit(get))${PRINT}`;
    expect(await afterTool(tool, 'app.cjs', source)).toEqual(outcomesUnder(preload));
  });
});

// To read the operator's file and to tell contexts apart takes more of Node's own modules.
test.each([...TOOLS, NO_BANNER])(
  "%s: a preload keeps the operator's roots, whatever a connection sets",
  async (tool) => {
    const file = join(temporaryFolder(), 'extra.pem');
    writeFileSync(file, roots.stranger.pem);
    const source = `import '@x/verify/register'; import { Agent } from 'node:https'; ${REQUESTS}
    visit((url) => get(url, new Agent({ minVersion: 'TLSv1.3' })))${PRINT}`;
    expect(await afterTool(tool, 'app.mjs', source, { more: { NODE_EXTRA_CA_CERTS: file } })).toEqual({
      ...VERDICTS,
      stranger: 'hello',
    });
  },
);

test('createAgent needs no banner', async () => {
  const source = `import { createAgent } from '@x/verify/tls'; ${REQUESTS}
    visit((url) => get(url, createAgent()))${PRINT}`;
  expect(await afterTool(NO_BANNER, 'app.mjs', source)).toEqual(VERDICTS);
});

test('@x/fallback/register needs no banner on a Node that lacks process.getBuiltinModule', async () => {
  const source = `import '@x/fallback/register'; ${REQUESTS} visit(get)${PRINT}`;
  expect(await afterTool(NO_BANNER, 'app.mjs', source, { node: runtimePath('node-18') })).toEqual(
    outcomesUnder('@x/fallback/register'),
  );
});
