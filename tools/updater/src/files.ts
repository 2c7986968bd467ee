import { mkdir, readFile, rename, rm, stat, writeFile } from 'node:fs/promises';
import { dirname, join } from 'node:path';
import { z } from 'zod';
import { hasCode, messageOf, UpdaterError } from './errors.js';

/** A file of the repository, and its new text; or null, to remove it. */
export interface Edit {
  readonly path: string;
  readonly text: string | null;
}

/** UTF-8, or UTF-16 with a byte-order mark, with any line endings. */
export function decodeText(bytes: Uint8Array): string {
  const mark = Buffer.from(bytes.subarray(0, 2)).toString('hex');
  const encoding = { fffe: 'utf-16le', feff: 'utf-16be' }[mark] ?? 'utf-8';
  return new TextDecoder(encoding, { fatal: true }).decode(bytes).replace(/\r\n?/g, '\n');
}

export async function readTextIfPresent(path: string): Promise<string | undefined> {
  try {
    return decodeText(await readFile(path));
  } catch (cause) {
    if (hasCode(cause, 'ENOENT')) return undefined;
    throw new UpdaterError('ERR_BAD_FILE', `Cannot read ${path}: ${messageOf(cause)}`, { cause });
  }
}

export function parseJSON<T>(text: string, schema: z.ZodType<T>, name: string): T {
  try {
    return schema.parse(JSON.parse(text));
  } catch (cause) {
    const reason = cause instanceof z.ZodError ? `\n${z.prettifyError(cause)}` : ` ${messageOf(cause)}`;
    throw new UpdaterError('ERR_BAD_FILE', `${name} is not valid:${reason}`, { cause });
  }
}

export async function readJSON<T>(repository: string, path: string, schema: z.ZodType<T>): Promise<T> {
  const text = await readTextIfPresent(join(repository, path));
  if (text === undefined) throw new UpdaterError('ERR_BAD_FILE', `There is no ${path} in ${repository}.`);
  return parseJSON(text, schema, path);
}

export function formatJSON(value: unknown): string {
  return `${JSON.stringify(value, null, 2)}\n`;
}

/** Writes every new text beside its file first, so that a full disk changes nothing. Then swaps them in, in order. */
export async function applyEdits(repository: string, edits: readonly Edit[]): Promise<void> {
  const staged = edits.map(({ path, text }) => {
    const target = join(repository, path);
    return { target, temporary: `${target}.${process.pid}.tmp`, text };
  });
  try {
    for (const { target, temporary, text } of staged) {
      if (text === null) continue;
      await mkdir(dirname(temporary), { recursive: true });
      await writeFile(temporary, text, { mode: (await stat(target).catch(() => undefined))?.mode });
    }
    for (const { target, temporary, text } of staged) {
      await (text === null ? rm(target, { force: true }) : rename(temporary, target));
    }
  } finally {
    await Promise.allSettled(staged.map(({ temporary }) => rm(temporary, { force: true })));
  }
}
