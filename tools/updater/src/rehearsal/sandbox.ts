// A copy of what a release needs, and an environment in which npm, pnpm and git know of nothing outside it.
import { cp, mkdir, symlink, writeFile } from 'node:fs/promises';
import { basename, join } from 'node:path';
import { repositoryRoot } from '@x/test-pki';
import { z } from 'zod';
import { BLOCKS_PATH, type BlocksSnapshot, formatBlocks } from '../blocks/snapshot.js';
import { applyEdits, formatJSON, readJSON } from '../files.js';
import { LISTS } from '../lists.js';
import { manifestPath } from '../manifests.js';
import { formatSnapshot, SNAPSHOT_PATH, type Snapshot } from '../roots/snapshot.js';

const COPIED = [
  '.changeset/config.json',
  'LICENSE',
  'tsconfig.base.json',
  'tools/build/src',
  'tools/build/package.json',
  // The command x-fallback is built with its reader of certificates.
  'packages/verify/src',
  ...LISTS.map(({ folder }) => folder),
];
const LEFT_OUT = ['node_modules', 'dist', 'test'];
const LINKED = ['node_modules', ...LISTS.map(({ folder }) => `${folder}/node_modules`)];

/** The two data packages at 1.0.0 with the given lists, whatever has been released in earnest. */
export async function copyRepository(folder: string, roots: Snapshot, blocks: BlocksSnapshot): Promise<void> {
  const filter = (path: string): boolean => !LEFT_OUT.includes(basename(path));
  for (const path of COPIED) await cp(join(repositoryRoot, path), join(folder, path), { recursive: true, filter });
  for (const path of LINKED) await symlink(join(repositoryRoot, path), join(folder, path), 'junction');
  for (const path of LISTS.map((list) => manifestPath(list.folder))) {
    const manifest = await readJSON(folder, path, z.looseObject({}));
    await applyEdits(folder, [{ path, text: formatJSON({ ...manifest, version: '1.0.0' }) }]);
  }
  await applyEdits(folder, [
    { path: 'package.json', text: formatJSON({ name: 'rehearsal', private: true, type: 'module' }) },
    // Not the real settings, by which pnpm would install into the linked folders.
    { path: 'pnpm-workspace.yaml', text: 'packages:\n  - packages/*\n' },
    // So that changesets publishes with pnpm, as it does in earnest.
    { path: 'pnpm-lock.yaml', text: '' },
    { path: '.gitignore', text: 'node_modules\ndist\n' },
    { path: SNAPSHOT_PATH, text: formatSnapshot(roots) },
    { path: BLOCKS_PATH, text: formatBlocks(blocks) },
  ]);
}

/** Inherits PATH and nothing else: no registry, token, proxy or extra root of this machine. */
export function isolatedEnvironment(home: string): NodeJS.ProcessEnv {
  const maintainer = { NAME: 'Maintainer', EMAIL: 'maintainer@example.com' };
  const identity = Object.entries(maintainer).flatMap(([key, value]) => [
    [`GIT_AUTHOR_${key}`, value],
    [`GIT_COMMITTER_${key}`, value],
  ]);
  return {
    PATH: process.env.PATH,
    HOME: home,
    NO_COLOR: '1',
    GIT_CONFIG_NOSYSTEM: '1',
    ...Object.fromEntries(identity),
  };
}

/** Gives npm and pnpm a configuration and a cache of their own, with one registry. */
export async function configureNpm(home: string, registry: string): Promise<NodeJS.ProcessEnv> {
  const settings = [`registry=${registry}/`, `${registry.replace('http:', '')}/:_authToken=anonymous`, 'fund=false'];
  await mkdir(home, { recursive: true });
  await writeFile(join(home, '.npmrc'), `${settings.join('\n')}\n`);
  return {
    npm_config_userconfig: join(home, '.npmrc'),
    npm_config_globalconfig: join(home, 'no-global-config'),
    npm_config_cache: join(home, 'cache'),
    npm_config_registry: `${registry}/`,
    npm_config_update_notifier: 'false',
  };
}
