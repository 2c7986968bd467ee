import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { buffer } from 'node:stream/consumers';

export interface RunOptions {
  readonly cwd?: string;
  /** Beside PATH, the whole environment: nothing that this machine trusts reaches the process. */
  readonly env?: Readonly<Record<string, string>>;
  readonly input?: string | Uint8Array;
}

export interface Finished {
  readonly status: number | null;
  readonly stdout: string;
  readonly stderr: string;
}

/** Runs a command to its end without blocking, so that it can talk to a server of the test. */
export async function run(command: string, args: readonly string[], options: RunOptions = {}): Promise<Finished> {
  const env = { PATH: process.env.PATH, ...options.env };
  const child = spawn(command, args, { cwd: options.cwd, env, timeout: 120_000 });
  // A command may exit before it has read its input.
  child.stdin.on('error', () => {}).end(options.input);
  const [stdout, stderr] = await Promise.all([buffer(child.stdout), buffer(child.stderr), once(child, 'close')]);
  return { status: child.exitCode, stdout: stdout.toString(), stderr: stderr.toString() };
}

/** What a command that must succeed prints. */
export async function outputOf(command: string, args: readonly string[], options?: RunOptions): Promise<string> {
  const { status, stdout, stderr } = await run(command, args, options);
  if (status !== 0) throw new Error(`${command} exited with ${status}:\n${stdout}${stderr}`);
  return stdout;
}
