// Runs the manual's settings, as they stand, in the package managers that they are for.
import { join } from 'node:path';
import { expect, test } from '@jest/globals';
import { repositoryRoot, runtimePath } from '@x/test-pki';
import { run } from '../src/run.js';
import { read, temporaryFolder, write } from './fixtures.js';
import { PACKAGES, withFreshReleases } from './fresh-releases.js';

const manual = read(repositoryRoot, 'docs/staying-current.md');
const settingsFor = (file) =>
  manual
    .split('```')
    .find((block) => block.includes(`\n# ${file}\n`))
    .replace(/^\w+/, '');
const onNode = (name) => [runtimePath('node-24'), join(repositoryRoot, '.cache/bin', name)];

/** The command, its file of settings, and what turns its wait on where that is not the default. */
const MANAGERS = {
  npm: [onNode('npm-12'), '.npmrc', (text) => `${text}\nmin-release-age=1\n`],
  pnpm: [onNode('pnpm-11'), 'pnpm-workspace.yaml', (text) => text],
  yarn: [onNode('yarn-4'), '.yarnrc.yml', (text) => text],
  bun: [[runtimePath('bun')], 'bunfig.toml', (text) => `${text || '[install]'}\nminimumReleaseAge = 86400\n`],
};

test("each package manager holds a new version back, but for the two lists once it has the manual's setting", () =>
  withFreshReleases(async ({ registry, env, app, releaseAnew }) => {
    await releaseAnew();
    async function installed([[program, ...args], file, withWait], settings) {
      const cwd = app();
      write(cwd, file, withWait(settings));
      const own = {
        XDG_CACHE_HOME: temporaryFolder(),
        pnpm_config_registry: `${registry}/`,
        pnpm_config_update_notifier: 'false',
        BUN_CONFIG_REGISTRY: `${registry}/`,
        DO_NOT_TRACK: '1',
        YARN_NPM_REGISTRY_SERVER: registry,
        YARN_UNSAFE_HTTP_WHITELIST: '127.0.0.1',
        YARN_ENABLE_TELEMETRY: '0',
        YARN_NODE_LINKER: 'node-modules',
      };
      await run(program, [...args, 'install'], { cwd, env: { ...env, ...own } });
      return PACKAGES.map((name) => JSON.parse(read(cwd, `node_modules/${name}/package.json`)).version).join(' ');
    }

    for (const [name, manager] of Object.entries(MANAGERS)) {
      const [without, withIt] = [await installed(manager, ''), await installed(manager, settingsFor(manager[1]))];
      expect({ name, without, withIt }).toEqual({ name, without: '1.0.0 1.0.0 1.0.0', withIt: '1.1.0 1.1.0 1.0.0' });
    }
  }));
