// From what a command was given to the bytes of each file: a file, a folder, or `-` for standard input.
import { createReadStream } from 'node:fs';
import { readdir, realpath, stat } from 'node:fs/promises';
import { join } from 'node:path';
import { getSystemErrorMap } from 'node:util';
import { VerifyError } from '../errors.js';
import { BUNDLE } from '../pem/formats.js';
import { messageOf } from '../x509/message.js';
import { printable } from '../x509/printable.js';

/** A file that has been read. */
export interface Source {
  readonly name: string;
  readonly bytes: Uint8Array;
}

/** A member of a folder that could not be read. */
export interface Unread {
  readonly name: string;
  readonly problem: string;
}

/** Debian's /etc/ssl/certs has 300, and Fedora's hashed folder 1,200. */
const MAX_FOLDER_ENTRIES = 10_000;
const TOO_LARGE = `it is over ${BUNDLE.maxBytes / 2 ** 20} MB, and a bundle of roots is under 1 MB`;

function reasonOf(error: unknown): string {
  return getSystemErrorMap().get(Object(error).errno)?.[1] ?? messageOf(error);
}

function cannotRead(name: string, problem: string, isLimit = false): VerifyError {
  const code = isLimit ? 'ERR_PEM_TOO_LARGE' : 'ERR_UNREADABLE_FILE';
  return new VerifyError(code, `Cannot read ${printable(name)}: ${problem}.`);
}

/** Counts what it reads, since a pipe or a device has no size, and may never end. Undefined past the limit. */
async function readBounded(path: string): Promise<Buffer | undefined> {
  const chunks: Buffer[] = [];
  let size = 0;
  for await (const chunk of path === '-' ? process.stdin : createReadStream(path)) {
    size += chunk.length;
    if (size > BUNDLE.maxBytes) return undefined;
    chunks.push(chunk);
  }
  return Buffer.concat(chunks);
}

export async function isFolder(path: string): Promise<boolean> {
  return path !== '-' && (await stat(path).catch(() => undefined))?.isDirectory() === true;
}

export async function readFile(path: string): Promise<Source> {
  const name = path === '-' ? 'standard input' : path;
  const bytes = await readBounded(path).catch((error) => {
    throw cannotRead(name, reasonOf(error));
  });
  if (bytes === undefined) throw cannotRead(name, TOO_LARGE, true);
  return { name, bytes };
}

/** Undefined for a file that has been seen under another name. */
async function readMember(name: string, seen: Set<string>): Promise<Source | Unread | undefined> {
  try {
    const target = await realpath(name);
    if (seen.has(target)) return undefined;
    seen.add(target);
    const stats = await stat(target);
    if (stats.isDirectory()) return { name, problem: 'it is a folder inside the folder' };
    // To open a pipe is to wait for its writer.
    if (!stats.isFile()) return { name, problem: 'it is not a regular file' };
    const bytes = stats.size > BUNDLE.maxBytes ? undefined : await readBounded(target);
    return bytes === undefined ? { name, problem: TOO_LARGE } : { name, bytes };
  } catch (error) {
    if (Object(error).code !== 'ENOENT') return { name, problem: reasonOf(error) };
    return { name, problem: name.includes('\ufffd') ? 'its name is not UTF-8' : 'it is a link to nothing' };
  }
}

/** Each file once, however many links lead to it, and under its own name rather than that of a hash link. */
export async function readFolder(folder: string): Promise<(Source | Unread)[]> {
  const names = await readdir(folder).catch((error) => {
    throw cannotRead(folder, reasonOf(error));
  });
  if (names.length > MAX_FOLDER_ENTRIES) throw cannotRead(folder, `it has over ${MAX_FOLDER_ENTRIES} entries`, true);
  const isHash = (name: string): number => Number(/^[\da-f]{8}\.r?\d+$/.test(name));
  const members: (Source | Unread)[] = [];
  const seen = new Set<string>();
  let size = 0;
  for (const name of names.sort().sort((one, other) => isHash(one) - isHash(other))) {
    const member = await readMember(join(folder, name), seen);
    if (member === undefined) continue;
    if ('bytes' in member) size += member.bytes.length;
    if (size > BUNDLE.maxBytes) throw cannotRead(folder, TOO_LARGE, true);
    members.push(member);
  }
  return members;
}
