import { join } from 'node:path';
import { type RunOptions, run } from '@x/test-pki/run';
import { packageFolder } from '../tls/support/child.js';

export const main = join(packageFolder, 'dist', 'cli', 'main.js');

/** Without a home, the command would look for a CRLite cache in that of whoever runs the tests. */
export const NO_HOME = { HOME: '/nonexistent' };

export const xVerify = (args: string[], input?: string, { env, cwd }: RunOptions = {}) =>
  run(process.execPath, [main, ...args], { input, cwd, env: { ...NO_HOME, ...env } });

export async function reportOf(args: string[], env = {}) {
  const { status, stdout } = await xVerify([...args, '--json'], undefined, { env });
  return { status, ...JSON.parse(stdout) };
}
