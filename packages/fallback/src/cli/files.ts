import { randomBytes } from 'node:crypto';
import { open, realpath, rename, rm, stat, writeFile } from 'node:fs/promises';
import { getSystemErrorMap } from 'node:util';
import { FallbackError } from '../error.js';

function cannotWrite(path: string, error: unknown): FallbackError {
  const { errno = 0, message } = error as NodeJS.ErrnoException;
  return new FallbackError('ERR_FILE', `Cannot write ${path}: ${getSystemErrorMap().get(errno)?.[1] ?? message}.`);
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
    throw cannotWrite(path, error);
  }
}
