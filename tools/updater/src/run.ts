import { execFile } from 'node:child_process';
import { UpdaterError } from './errors.js';

export interface RunOptions {
  readonly cwd: string;
  readonly env: NodeJS.ProcessEnv;
  /** The exit status that counts as success. Default 0. */
  readonly status?: number;
}

const TIME_LIMIT_MS = 600_000;

/** Runs a program, never through a shell, and returns its standard output. */
export function run(program: string, args: readonly string[], { cwd, env, status = 0 }: RunOptions): Promise<string> {
  return new Promise((resolve, reject) => {
    const options = { cwd, env, timeout: TIME_LIMIT_MS, maxBuffer: 2 ** 26 };
    const child = execFile(program, args, options, (error, stdout, stderr) => {
      const ending = error === null ? 0 : (error.code ?? error.signal);
      if (ending === status) return resolve(stdout.trimEnd());
      const message = `"${[program, ...args].join(' ')}" ended with ${ending}, not ${status}.\n${stdout}${stderr}`;
      reject(new UpdaterError('ERR_COMMAND', message.trimEnd()));
    });
    child.stdin?.end();
  });
}
