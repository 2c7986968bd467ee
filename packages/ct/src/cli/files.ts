import { closeSync, openSync, readSync } from 'node:fs';
import { decodeText } from '@x/verify/pem';
import { messageOf } from '../errors.js';
import { invalidOption } from '../options.js';

const MAX_FILE_BYTES = 8 * 1024 * 1024;

/** Counts what it reads, because a pipe or a device has no size to ask for. */
function readLimited(path: string): Buffer {
  const descriptor = openSync(path, 'r');
  try {
    const bytes = Buffer.alloc(MAX_FILE_BYTES + 1);
    for (let length = 0; length < bytes.length; ) {
      const count = readSync(descriptor, bytes, length, bytes.length - length, null);
      if (count === 0) return Buffer.from(bytes.subarray(0, length));
      length += count;
    }
    throw new Error(`it is larger than ${MAX_FILE_BYTES} bytes.`);
  } finally {
    closeSync(descriptor);
  }
}

/** In a legacy code page, a path or a password would silently become another. */
export function unicodeText(bytes: Buffer): string {
  const text = decodeText(bytes);
  if (text.includes('\uFFFD')) throw new Error('it is neither UTF-8 nor UTF-16. Save it as UTF-8.');
  return text;
}

/** Reads and decodes a file that the operator named. Whatever goes wrong, the message names the file. */
export function load<Result>(what: string, path: string, decode: (bytes: Buffer) => Result): Result {
  try {
    return decode(readLimited(path));
  } catch (cause) {
    throw invalidOption(`Cannot use the ${what} ${path}: ${messageOf(cause)}`, { cause });
  }
}
