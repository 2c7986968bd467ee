// The first release's packages in one process with today's, as when a dependency has pinned them.
import { cpSync, mkdirSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { createLeaf, repositoryRoot, runtimePath } from '@x/test-pki';
import { outputOf } from '@x/test-pki/run';
import { closeServers, identity } from '@x/test-pki/servers';
import { packedPath, releasePath } from '../src/packed.js';
import {
  createApp,
  MOZILLA,
  outcomesUnder,
  preloads,
  removeFolders,
  roots,
  serveSites,
  temporaryFolder,
  urlsOf,
} from './support/app.js';
import { VERDICTS } from './support/everything.js';

/** The release's own build of its bundle, around the roots that today's has in these tests. Returns its dist. */
async function rebuildReleasedBundle() {
  const folder = temporaryFolder();
  const cwd = join(folder, 'packages/fallback');
  cpSync(releasePath('packages/fallback'), cwd, { recursive: true });
  cpSync(releasePath('tsconfig.base.json'), join(folder, 'tsconfig.base.json'));
  symlinkSync(join(repositoryRoot, 'node_modules'), join(folder, 'node_modules'));
  const snapshot = JSON.parse(readFileSync(join(cwd, 'snapshot.json'), 'utf8'));
  snapshot.roots = MOZILLA.map(({ label, root, constraints = [] }) => ({
    label,
    sha256: root.sha256,
    constraints,
    pem: root.pem.trim().split('\n'),
  }));
  writeFileSync(join(cwd, 'snapshot.json'), JSON.stringify(snapshot));
  await outputOf(process.execPath, ['--import', 'tsx', 'build.ts'], { cwd });
  return join(cwd, 'dist');
}

let app;
let sites;
beforeAll(async () => {
  app = await createApp();
  sites = await serveSites();
  writeFileSync(join(app, 'root.pem'), roots.plain.pem);
  writeFileSync(join(app, 'stranger.pem'), roots.stranger.pem);

  const dist = await rebuildReleasedBundle();
  // In `mixed`, the released verifier has today's bundle, which its `^` range allows.
  for (const [folder, names] of Object.entries({ released: ['fallback', 'verify', 'keystore'], mixed: ['verify'] })) {
    mkdirSync(join(app, folder));
    writeFileSync(join(app, folder, 'load.mjs'), 'export const load = (entry) => import(entry);');
    for (const path of names.map((name) => `node_modules/@x/${name}`)) {
      cpSync(packedPath('released', path), join(app, folder, path), { recursive: true });
    }
  }
  cpSync(dist, join(app, 'released/node_modules/@x/fallback/dist'), { recursive: true });
});
afterAll(closeServers);
afterAll(removeFolders);

const RELEASED = ['@x/fallback/register', '@x/verify/register'];
const ORDERS = RELEASED.flatMap((old) =>
  preloads.flatMap((preload) => [
    [`released ${old}`, `today ${preload}`],
    [`today ${preload}`, `released ${old}`],
  ]),
);

describe.each(['node-20', 'node-24'])('on %s', (runtime) => {
  const outcomesOf = async (args, env) =>
    JSON.parse(await outputOf(runtimePath(runtime), args, { cwd: app, env: { SITES: urlsOf(sites), ...env } }));

  test.each(
    [...ORDERS, ['mixed @x/verify/register'], ['mixed @x/verify/register', 'today @x/verify/register']].map((steps) => [
      steps,
    ]),
  )('%j enforce the constraints, and keep the root of the operator', async (steps) => {
    const isEnforcing = steps.some((step) => step.includes('@x/verify'));
    const clients = { ...VERDICTS, stranger: 'hello' };
    expect(await outcomesOf(['releases.mjs', ...steps], { NODE_EXTRA_CA_CERTS: 'stranger.pem' })).toEqual({
      process: { ...outcomesUnder(isEnforcing ? '@x/verify/register' : '@x/fallback/register'), stranger: 'hello' },
      today: clients,
      released: clients,
      mixed: clients,
    });
  });

  test.each([
    ...preloads.map((preload) => ['released narrow', `today ${preload}`]),
    ['today narrow', 'released @x/fallback/register'],
  ])('after %s, %s widens nothing', async (...steps) => {
    const { process: found } = await outcomesOf(['releases.mjs', ...steps]);
    expect(Object.keys(found).filter((site) => found[site] === 'hello')).toEqual(['stranger']);
  });

  test("today's packages take the release's objects", async () => {
    const { cert, key } = identity(createLeaf(roots.plain));
    expect(await outcomesOf(['copies.mjs', 'released', 'import'], { CERT: cert, KEY: key })).toEqual({
      isSameClass: false,
      chain: 2,
      isVerifyError: true,
      agent: 'hello',
      peer: roots.plain.sha256,
      keystore: 1,
    });
  });
});
