import { join } from 'node:path';
import { run } from '@x/test-pki/run';
import { packageFolder } from '../tls/support/child.js';

export const xVerify = (args: string[], input?: string) =>
  run(process.execPath, [join(packageFolder, 'dist', 'cli', 'main.js'), ...args], { input });
