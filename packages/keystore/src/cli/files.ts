import { randomUUID } from 'node:crypto';
import * as fs from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { getSystemErrorMap } from 'node:util';
import { quote } from '../errors.js';
import { checkLimit } from '../limits.js';
import { inFile, UsageError } from './command.js';

export interface Output {
  readonly path: string;
  readonly data: string | Uint8Array;
  /** It holds a private key, so only its owner may read it. */
  readonly secret: boolean;
}

function explain(action: string, path: string, error: unknown): unknown {
  if (!(error instanceof Error && 'errno' in error)) return error;
  const reason = getSystemErrorMap().get(Number(error.errno))?.[1] ?? error.message;
  return new UsageError(`Cannot ${action} ${quote(path)}: ${reason}.`);
}

/** A file, or for `-` the standard input. It stops at the limit, since a pipe may never end. */
export async function readInput(path: string): Promise<Buffer> {
  const chunks: Buffer[] = [];
  let size = 0;
  try {
    for await (const chunk of path === '-' ? process.stdin : fs.createReadStream(path)) {
      size += chunk.length;
      await inFile(path, () => checkLimit('bytes', size));
      chunks.push(chunk);
    }
  } catch (error) {
    throw explain('read', path, error);
  }
  return Buffer.concat(chunks);
}

/** Refuses early, before anyone has typed a password or waited for a key. */
export function checkOutputs(paths: readonly (string | undefined)[], force: boolean): void {
  const seen = new Set<string>();
  for (const path of paths.filter((each) => each !== undefined)) {
    if (path === '' || path === '-' || path.endsWith('/'))
      throw new UsageError(`Expected the name of a file to write, got ${quote(path)}.`);
    const target = realTarget(path);
    if (seen.has(target)) throw new UsageError(`${quote(path)} is named for two outputs.`);
    seen.add(target);
    if (!fs.existsSync(path)) continue;
    if (!fs.statSync(path).isFile()) throw new UsageError(`${quote(path)} is not a regular file.`);
    if (!force) throw new UsageError(`${quote(path)} exists. Pass --force to replace it.`);
  }
}

/** Where the system would write. Links count in the folders of a file that does not exist yet, too. */
function realTarget(path: string): string {
  if (fs.existsSync(path)) return fs.realpathSync.native(path);
  return fs.existsSync(dirname(path)) ? join(fs.realpathSync.native(dirname(path)), basename(path)) : path;
}

/**
 * Writes every file or none. Each is a new file, even under `force`, where it then takes the old one's place:
 * so a key never has the old file's mode, and a failed write destroys nothing.
 */
export function writeOutputs(outputs: readonly Output[], force: boolean): void {
  const created: { path: string; written: string }[] = [];
  let current = '';
  try {
    for (const { path, data, secret } of outputs) {
      current = path;
      const written = force ? `${realTarget(path)}.${randomUUID()}` : path;
      const descriptor = fs.openSync(written, 'wx', secret ? 0o600 : 0o666);
      created.push({ path, written });
      try {
        fs.writeFileSync(descriptor, data);
        fs.fsyncSync(descriptor);
      } finally {
        fs.closeSync(descriptor);
      }
    }
    for (const { path, written } of force ? created : []) {
      current = path;
      fs.renameSync(written, realTarget(path));
    }
  } catch (error) {
    for (const { written } of created) fs.rmSync(written, { force: true });
    throw explain('write', current, error);
  }
}
