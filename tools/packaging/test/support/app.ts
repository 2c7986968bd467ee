// A project of a user's, outside the repository: the packed packages, with the tools of tools/packaging/peers above it.
import { cpSync, existsSync, mkdirSync, mkdtempSync, realpathSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { basename, join } from 'node:path';
import { createLeaf, createRoot, daysFromNow, repositoryRoot } from '@x/test-pki';
import { identity, serveSite } from '@x/test-pki/servers';
import { buildTestPackage } from '../../../../packages/fallback/test/support/test-package.js';
import { packedPath, publishedPackages } from '../../src/packed.js';

export const libraries = publishedPackages().filter(({ hasCommonJS }) => hasCommonJS);
const entries = libraries.flatMap((each) => each.entries);
export const preloads = entries.filter((entry) => entry.includes('/register'));
export const modules = entries.filter((entry) => !preloads.includes(entry));

export function peerPath(...parts) {
  const folder = join(repositoryRoot, '.cache/npm/peers/node_modules');
  if (!existsSync(folder)) throw new Error('The bundlers and mocks are not installed: run .ci/install');
  return join(folder, ...parts);
}

const folders = [];

export function temporaryFolder() {
  folders.push(realpathSync(mkdtempSync(join(tmpdir(), 'packaging-'))));
  return folders.at(-1);
}

export function removeFolders() {
  for (const folder of folders.splice(0)) rmSync(folder, { recursive: true });
}

/** Nobody has the key of a real root, so in these projects Mozilla's list is `plain` and `constrained`. */
export const roots = { plain: createRoot(), constrained: createRoot(), stranger: createRoot() };
const date = daysFromNow(-10).toISOString().replace('.000', '');
export const MOZILLA = [
  { label: 'Plain', root: roots.plain },
  { label: 'Constrained', root: roots.constrained, constraints: [{ kind: 'distrust-after', date }] },
];

/** Returns the project's folder, which has the files of test/programs. */
export async function createApp() {
  const above = temporaryFolder();
  symlinkSync(peerPath(), join(above, 'node_modules'));
  const app = join(above, 'app');
  mkdirSync(app);
  writeFileSync(join(app, 'package.json'), '{ "name": "app", "private": true }');
  cpSync(join(repositoryRoot, 'tools/packaging/test/programs'), app, { recursive: true });
  // The CT log's database is most of the bytes.
  const filter = (path) => basename(path) !== '@electric-sql';
  cpSync(packedPath('project/node_modules'), join(app, 'node_modules'), { recursive: true, filter });
  const rebuilt = await buildTestPackage(temporaryFolder(), MOZILLA);
  cpSync(join(rebuilt, 'dist'), join(app, 'node_modules/@x/fallback/dist'), { recursive: true });
  return app;
}

/** `early` and `late` were issued before and after the date of the constrained root. */
export async function serveSites() {
  const serve = (root, options) => serveSite(identity(createLeaf(root, options)));
  return {
    plain: await serve(roots.plain),
    early: await serve(roots.constrained, { notBefore: daysFromNow(-20) }),
    late: await serve(roots.constrained),
    stranger: await serve(roots.stranger),
  };
}

export const urlsOf = (sites) =>
  JSON.stringify(Object.fromEntries(Object.entries(sites).map(([name, { url }]) => [name, url])));

const UNKNOWN = 'UNABLE_TO_VERIFY_LEAF_SIGNATURE';

/** What each site gives to Node's own clients under a preload. */
export function outcomesUnder(preload) {
  const isEnforcing = preload.startsWith('@x/verify');
  return {
    plain: 'hello',
    early: isEnforcing ? 'hello' : UNKNOWN,
    late: isEnforcing ? 'ERR_DISTRUSTED_AFTER' : UNKNOWN,
    stranger: UNKNOWN,
  };
}
