// Reads a cache whole, or not at all: a set of filters with one missing is wrong without showing it.
import { join } from 'node:path';
import { VerifyError } from '../../errors.js';
import { CRLite } from '../../revocation/crlite.js';
import { messageOf } from '../../x509/message.js';
import { quote } from '../../x509/printable.js';
import { codeOf, readBounded, stampOf } from './files.js';
import { defaultFolders, readFolder } from './folders.js';
import {
  isStale,
  type Listed,
  MANIFEST,
  MAX_MANIFEST_BYTES,
  type Manifest,
  matches,
  parseManifest,
} from './manifest.js';

export type Cache = { readonly dir: string } & (
  | { readonly state: 'current'; readonly generatedAt: Date; readonly crlite: CRLite }
  | { readonly state: 'stale'; readonly generatedAt: Date }
  | { readonly state: 'damaged'; readonly error: VerifyError }
  | { readonly state: 'missing' }
);

export const CURE =
  'Refresh it with "x-verify update", given --dir if you chose the folder, or with upki if it is that program\'s.';

const MAX_ATTEMPTS = 10;
/** A folder that nobody named is no concern of ours if we may not look into it. */
const OUT_OF_REACH = ['EACCES', 'EPERM', 'ENOTDIR', 'ERR_ACCESS_DENIED'];

/** The cache in `dir`; by default, the newest good one of ours and upki's. It warns of nothing. */
export function readCache(dir?: string): Cache {
  return dir === undefined ? readNewest(defaultFolders()) : readOne(readFolder(dir));
}

export function readNewest(folders: readonly string[]): Cache {
  const dated = folders.flatMap((dir) => {
    try {
      const manifest = readManifest(dir);
      return manifest ? [{ dir, time: manifest.generatedAt.getTime() }] : [];
    } catch (error) {
      return OUT_OF_REACH.includes(codeOf(error) ?? '') ? [] : [{ dir, time: 0 }];
    }
  });
  let newest: Cache | undefined;
  for (const { dir } of dated.sort((a, b) => b.time - a.time)) {
    const cache = readOne(dir);
    if (cache.state === 'current') return cache;
    newest ??= cache;
  }
  return newest ?? { state: 'missing', dir: folders[0] ?? '' };
}

export function readOne(dir: string): Cache {
  for (let attempt = 1; ; attempt++) {
    const stamp = stampOf(join(dir, MANIFEST));
    try {
      const manifest = readManifest(dir);
      if (manifest === undefined) return { state: 'missing', dir };
      const { generatedAt, files } = manifest;
      if (isStale(generatedAt)) return { state: 'stale', dir, generatedAt };
      return { state: 'current', dir, generatedAt, crlite: new CRLite(files.map((file) => readListed(dir, file))) };
    } catch (cause) {
      // An update may have come between the manifest and its files.
      if (attempt < MAX_ATTEMPTS && stampOf(join(dir, MANIFEST)) !== stamp) continue;
      const message = `The CRLite cache in ${dir} cannot be used: ${messageOf(cause)}. ${CURE}`;
      return { state: 'damaged', dir, error: new VerifyError('ERR_MALFORMED_CRLITE', message, { cause }) };
    }
  }
}

export function readManifest(dir: string): Manifest | undefined {
  const bytes = readBounded(join(dir, MANIFEST), MAX_MANIFEST_BYTES);
  return bytes && parseManifest(bytes);
}

function readListed(dir: string, file: Listed): Buffer {
  const bytes = readBounded(join(dir, file.filename), file.size);
  if (bytes === undefined) throw new Error(`${quote(file.filename)} is missing`);
  if (!matches(file, bytes)) throw new Error(`${quote(file.filename)} is not the file that ${MANIFEST} lists`);
  return bytes;
}

/** The listed file, if it is there and unaltered. */
export function readIfIntact(dir: string, file: Listed): Buffer | undefined {
  try {
    return readListed(dir, file);
  } catch {
    return undefined;
  }
}
