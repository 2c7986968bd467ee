import { randomBytes } from 'node:crypto';
import { createReadStream } from 'node:fs';
import { open, realpath, rename, rm, stat, writeFile } from 'node:fs/promises';
import { getSystemErrorMap } from 'node:util';
import { FallbackError } from '../error.js';

const MAX_BYTES = 16 * 1024 * 1024;

function fileError(action: string, path: string, error: unknown): FallbackError {
  const { errno = 0, message } = error as NodeJS.ErrnoException;
  return new FallbackError('ERR_FILE', `Cannot ${action} ${path}: ${getSystemErrorMap().get(errno)?.[1] ?? message}.`);
}

/** Windows PowerShell saves what it is piped as UTF-16. PEM is ASCII, so either byte order is read by dropping zeros. */
function decode(bytes: Buffer): string {
  return bytes.toString('latin1').replace(/\0|\xef\xbb\xbf|\xff\xfe|\xfe\xff/g, '');
}

/** A PEM file, or standard input for `-`. */
export async function readText(path: string): Promise<string> {
  const chunks: Buffer[] = [];
  let length = 0;
  try {
    for await (const chunk of path === '-' ? process.stdin : createReadStream(path)) {
      chunks.push(chunk);
      length += chunk.length;
      if (length > MAX_BYTES) throw new Error('it is over 16 MB, and a bundle of roots is under 1 MB');
    }
  } catch (error) {
    throw fileError('read', path, error);
  }
  return decode(Buffer.concat(chunks));
}

async function replace(path: string, text: string, mode: number | undefined): Promise<void> {
  const temporary = `${path}.${randomBytes(6).toString('hex')}.tmp`;
  const file = await open(temporary, 'wx', 0o644);
  try {
    try {
      await file.writeFile(text);
      if (mode !== undefined) await file.chmod(mode);
      await file.sync();
    } finally {
      await file.close();
    }
    await rename(temporary, path);
  } catch (error) {
    await rm(temporary, { force: true });
    throw error;
  }
}

/** A reader sees the old file or the new one, never a part. A link stays a link, and a file keeps its mode. */
export async function writeAtomically(path: string, text: string): Promise<void> {
  try {
    const existing = await stat(path).catch(() => undefined);
    if (existing === undefined) await replace(path, text, undefined);
    else if (existing.isFile()) await replace(await realpath(path), text, existing.mode);
    // A pipe or a device, such as /dev/stdout, is written to and not replaced.
    else await writeFile(path, text);
  } catch (error) {
    throw fileError('write', path, error);
  }
}
