import { join } from 'node:path';
import { repositoryRoot } from '@x/test-pki';
import { run } from '../../src/run.js';

/** What `pnpm rehearse` prints. It checks each step itself, and fails at the first that goes wrong. */
export function rehearse(...options) {
  const args = ['tools/updater/src/rehearsal/main.ts', ...options];
  return run(join(repositoryRoot, 'node_modules/.bin/tsx'), args, { cwd: repositoryRoot, env: process.env });
}
