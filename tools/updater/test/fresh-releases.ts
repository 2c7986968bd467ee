// A registry on which three packages have a version that is a month old, and then one of today.

import { SCAN_MINUTES, startRegistry } from '../src/rehearsal/registry.js';
import { configureNpm } from '../src/rehearsal/sandbox.js';
import { run } from '../src/run.js';
import { cleanEnvironment, temporaryFolder, write } from './fixtures.js';

export const PACKAGES = ['@x/fallback', '@x/onecrl', 'another'];

/** A preload for other people's programs, whose defaults name hosts that a test must not reach. */
const LOOPBACK_ONLY = `
  const { Socket } = require('node:net');
  const { connect } = Socket.prototype;
  Socket.prototype.connect = function (...args) {
    const [options, host = options.host] = args.flat().filter((each) => each && typeof each !== 'function');
    if (options.path || host === '127.0.0.1') return connect.apply(this, args);
    process.exitCode = 1;
    throw new Error('Tried to reach ' + host);
  };`;

export async function withFreshReleases(use) {
  let minutesAgo = 0;
  const clock = { now: () => new Date(Date.now() - minutesAgo * 60_000) };
  const registry = await startRegistry(temporaryFolder(), [], clock);
  const clean = cleanEnvironment();
  const NODE_OPTIONS = `--require ${write(clean.HOME, 'loopback-only.cjs', LOOPBACK_ONLY)}`;
  const env = { ...clean, ...(await configureNpm(clean.HOME, registry)), NODE_OPTIONS };

  async function release(version, minutes) {
    minutesAgo = minutes;
    for (const name of PACKAGES) {
      const cwd = temporaryFolder();
      write(cwd, 'package.json', { name, version });
      await run('npm', ['publish'], { cwd, env });
    }
    minutesAgo = 0;
  }

  await release('1.0.0', 30 * 24 * 60);
  await use({
    registry,
    env,
    releaseAnew: () => release('1.1.0', SCAN_MINUTES),
    /** The folder of a new project that depends on all three. */
    app() {
      const folder = temporaryFolder();
      const dependencies = Object.fromEntries(PACKAGES.map((name) => [name, '^1.0.0']));
      write(folder, 'package.json', { name: 'app', private: true, dependencies });
      return folder;
    },
  });
}
