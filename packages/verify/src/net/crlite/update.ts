// Nothing is written until all has been fetched and checked, so a failure leaves the folder as it was.
import { mkdirSync } from 'node:fs';
import { VerifyError } from '../../errors.js';
import { Filter } from '../../revocation/clubcard/filter.js';
import { messageOf } from '../../x509/message.js';
import { formatTime, quote } from '../../x509/printable.js';
import { withLock } from './lock.js';
import {
  isFromTheFuture,
  isStale,
  type Listed,
  MANIFEST,
  MAX_MANIFEST_BYTES,
  matches,
  parseManifest,
  totalSize,
} from './manifest.js';
import { fetchFile, type Route } from './mirror.js';
import { announceUpdate } from './open.js';
import { readIfIntact } from './read.js';
import { type Contents, writeCache } from './write.js';

/** In bytes, of the filters that have to be fetched. */
export type Progress = (done: number, total: number) => void;

export interface Updated {
  /** Whether the cache has other filters than it had. */
  readonly changed: boolean;
  readonly dir: string;
  readonly generatedAt: Date;
  /** The mirror itself has not been refreshed, so the cache will not be used. */
  readonly isStale: boolean;
  /** How many filters the cache has. */
  readonly files: number;
  /** The bytes of those that were fetched. */
  readonly downloaded: number;
}

export async function updateFolder(dir: string, mirror: URL, route: Route, onProgress?: Progress): Promise<Updated> {
  const { signal } = route;
  /** The URL may hold a password. */
  const source = mirror.origin + mirror.pathname;
  const failure =
    (what: string) =>
    (cause: unknown): never => {
      signal.throwIfAborted();
      const message = `Could not ${what}: ${messageOf(cause).replace(/\.$/, '')}.`;
      throw new VerifyError('ERR_CRLITE_UPDATE', message, { cause });
    };

  signal.throwIfAborted();
  const { contents, downloaded } = await gather(dir, mirror, route, onProgress).catch(
    failure(`update CRLite from ${source}`),
  );
  const { changed, manifest } = await store(dir, contents, signal).catch(failure(`write the CRLite cache in ${dir}`));
  announceUpdate();
  const { generatedAt, files } = manifest;
  return { changed, dir, generatedAt, isStale: isStale(generatedAt), files: files.length, downloaded };
}

async function store(dir: string, contents: Contents, signal: AbortSignal): Promise<ReturnType<typeof writeCache>> {
  mkdirSync(dir, { recursive: true });
  return withLock(dir, signal, (renew) => writeCache(dir, contents, renew));
}

/** The files that are kept are held in memory too, since another update may delete them meanwhile. */
async function gather(
  dir: string,
  mirror: URL,
  route: Route,
  onProgress?: Progress,
): Promise<{ contents: Contents; downloaded: number }> {
  const text = await naming(MANIFEST, () => fetchFile(new URL(MANIFEST, mirror), MAX_MANIFEST_BYTES, route));
  const manifest = parseManifest(text);
  if (isFromTheFuture(manifest.generatedAt)) {
    throw new Error(
      `${MANIFEST} is dated ${formatTime(manifest.generatedAt.getTime())}, so its clock or this machine's is wrong`,
    );
  }

  const kept = new Map(manifest.files.map((file) => [file, readIfIntact(dir, file)]));
  const total = totalSize(manifest.files.filter((file) => kept.get(file) === undefined));
  let done = 0;
  async function download(file: Listed): Promise<Buffer> {
    const bytes = await fetchFile(new URL(encodeURIComponent(file.filename), mirror), file.size, route, (more) => {
      done += more;
      onProgress?.(done, total);
    });
    if (!matches(file, bytes)) throw new Error(`it does not have the size and hash that ${MANIFEST} lists`);
    return bytes;
  }

  const filters = new Map<Listed, Uint8Array>();
  for (const file of manifest.files) {
    await naming(quote(file.filename), async () => {
      const bytes = kept.get(file) ?? (await download(file));
      // A layout that we cannot read must not take the place of one that we can.
      new Filter(bytes);
      filters.set(file, bytes);
    });
  }
  return { contents: { manifest, text, filters }, downloaded: total };
}

async function naming<T>(name: string, work: () => Promise<T>): Promise<T> {
  try {
    return await work();
  } catch (error) {
    throw new Error(`${name}: ${messageOf(error)}`, { cause: error });
  }
}
