// A copy of what a release needs, and an environment in which npm, pnpm and git know of nothing outside it.
import { cp, mkdir, symlink, writeFile } from 'node:fs/promises';
import { basename, join } from 'node:path';
import { repositoryRoot } from '@x/test-pki';
import { applyEdits, formatJSON } from '../files.js';
import { MANIFEST_PATH, readManifest } from '../release/state.js';
import { formatSnapshot, SNAPSHOT_PATH, type Snapshot } from '../roots/snapshot.js';

const COPIED = [
  '.changeset/config.json',
  'LICENSE',
  'tsconfig.base.json',
  'tools/build/src',
  'tools/build/package.json',
  'packages/fallback',
];
const LEFT_OUT = ['node_modules', 'dist', 'test', 'CHANGELOG.md'];
const LINKED = ['node_modules', 'packages/fallback/node_modules'];

/** The bundle's package at 1.0.0 with the given roots, whatever has been released in earnest. */
export async function copyRepository(folder: string, snapshot: Snapshot): Promise<void> {
  const filter = (path: string): boolean => !LEFT_OUT.includes(basename(path));
  for (const path of COPIED) await cp(join(repositoryRoot, path), join(folder, path), { recursive: true, filter });
  for (const path of LINKED) await symlink(join(repositoryRoot, path), join(folder, path), 'junction');
  await applyEdits(folder, [
    { path: 'package.json', text: formatJSON({ name: 'rehearsal', private: true }) },
    // Not the real settings, by which pnpm would install into the linked folders.
    { path: 'pnpm-workspace.yaml', text: 'packages:\n  - packages/*\n' },
    // So that changesets publishes with pnpm, as it does in earnest.
    { path: 'pnpm-lock.yaml', text: '' },
    { path: '.gitignore', text: 'node_modules\ndist\n' },
    { path: MANIFEST_PATH, text: formatJSON({ ...(await readManifest(folder)), version: '1.0.0' }) },
    { path: SNAPSHOT_PATH, text: formatSnapshot(snapshot) },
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
