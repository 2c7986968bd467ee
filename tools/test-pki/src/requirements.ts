// What some tests need beyond this repository: public test data, system commands and other runtimes.
import { spawnSync } from 'node:child_process';
import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';

export const repositoryRoot: string = fileURLToPath(new URL('../../..', import.meta.url));

/** A path in the public test data, which lies beside the repository and is read in place. */
export function sharedPath(...parts: string[]): string {
  return join(repositoryRoot, '..', 'shared', ...parts);
}

/** Says that a suite is skipped and why; or throws, where .ci/run has set NO_SKIPS. */
function skip(suite: string, reason: string, isExcused = false): false {
  if (process.env.NO_SKIPS && !isExcused) throw new Error(`Cannot run "${suite}": ${reason}`);
  process.stderr.write(`Skipped "${suite}": ${reason}\n`);
  return false;
}

/** @example (hasShared('certdata', 'real lists') ? describe : describe.skip)('real lists', () => {}); */
export function hasShared(folder: string, suite: string): boolean {
  const reason = `../shared/${folder} is missing (other people's test data, which is not in this repository)`;
  return existsSync(sharedPath(folder)) || skip(suite, reason, process.env.WITHOUT_SHARED === '1');
}

export function hasCommand(command: string, suite: string): boolean {
  return spawnSync('sh', ['-c', 'command -v "$0"', command]).status === 0 || skip(suite, `${command} is not installed`);
}

export type Runtime = `node-${16 | 18 | 20 | 22 | 24 | 26}` | 'bun' | 'deno';

/** The executable of a runtime that .ci/install has installed. For slow tests. */
export function runtimePath(runtime: Runtime): string {
  const path = join(repositoryRoot, '.cache', 'bin', runtime);
  if (!existsSync(path)) throw new Error(`${runtime} is not installed: run .ci/install`);
  return path;
}
