// A CRLite that follows the cache on disk. It has no timer or watcher: it looks when it is asked.
import { join } from 'node:path';
import { invalidArgument } from '../../errors.js';
import { CRLite } from '../../revocation/crlite.js';
import type { Input } from '../../x509/parse.js';
import { formatTime } from '../../x509/printable.js';
import { warnOnce } from '../warn.js';
import { stampOf } from './files.js';
import { defaultFolders, readFolder } from './folders.js';
import { isFromTheFuture, isStale, MANIFEST } from './manifest.js';
import { type Cache, CURE, readNewest, readOne } from './read.js';

/** Milliseconds between two looks at the manifest, each of which costs about as much as a look-up. */
const LOOK_INTERVAL = 20;
/** The same between two readings of a cache that cannot be used: its files may be on their way, or the clock be put right. */
const RETRY_INTERVAL = 5000;

let updates = 0;

/** After an update by this process, the next answer comes from the new cache, however soon it is asked for. */
export function announceUpdate(): void {
  updates++;
}

export function warnOfStale({ dir, generatedAt }: { dir: string; generatedAt: Date }): void {
  const age = isFromTheFuture(generatedAt) ? "which is still to come by this machine's clock" : 'more than 10 days ago';
  const fact = `The CRLite cache in ${dir} was made on ${formatTime(generatedAt.getTime())}, ${age}`;
  warnOnce('X_VERIFY_CRLITE_STALE', `${fact}, so it is not used and revoked certificates may pass. ${CURE}`);
}

class FollowedCRLite extends CRLite {
  readonly #manifests: readonly string[];
  readonly #read: () => Cache;
  /** A cache that is deleted or damaged leaves the filters in memory, until they go stale. */
  #current: (Cache & { state: 'current' }) | undefined;
  #stamp: string | undefined;
  #lookedAt = Number.NEGATIVE_INFINITY;
  #failedAt: number | undefined;
  #updates = updates;

  constructor(dir: string | undefined) {
    super([]);
    const folders = dir === undefined ? defaultFolders() : [dir];
    this.#manifests = folders.map((folder) => join(folder, MANIFEST));
    this.#read = () => (dir === undefined ? readNewest(folders) : readOne(dir));
  }

  static open(dir: string | undefined): CRLite | undefined {
    const crlite = new FollowedCRLite(dir);
    const cache = crlite.#readIfChanged(Date.now());
    if (cache?.state === 'damaged') throw cache.error;
    return cache?.state === 'current' ? crlite : undefined;
  }

  override status(leaf: Input, issuer: Input): ReturnType<CRLite['status']> {
    const now = Date.now();
    if (Math.abs(now - this.#lookedAt) >= LOOK_INTERVAL || this.#updates !== updates) this.#refresh(now);
    return this.#current ? this.#current.crlite.status(leaf, issuer) : super.status(leaf, issuer);
  }

  #refresh(now: number): void {
    const cache = this.#readIfChanged(now);
    if (cache?.state === 'damaged') warnOnce('X_VERIFY_CRLITE_DAMAGED', cache.error.message);
    if (this.#current === undefined || !isStale(this.#current.generatedAt)) return;
    warnOfStale(this.#current);
    this.#current = undefined;
    this.#failedAt = now;
  }

  #readIfChanged(now: number): Cache | undefined {
    this.#lookedAt = now;
    this.#updates = updates;
    const stamp = this.#manifests.map(stampOf).join();
    if (stamp === this.#stamp && Math.abs(now - (this.#failedAt ?? now)) < RETRY_INTERVAL) return undefined;
    const cache = this.#readWithoutGoingBack();
    this.#stamp = stamp;
    this.#failedAt = cache.state === 'damaged' || cache.state === 'stale' ? now : undefined;
    if (cache.state === 'current') this.#current = cache;
    if (cache.state === 'stale') {
      this.#current = undefined;
      warnOfStale(cache);
    }
    return cache;
  }

  /** When the cache in use is deleted or damaged, an older one in another folder must not take revocations back. */
  #readWithoutGoingBack(): Cache {
    const [inUse, found] = [this.#current, this.#read()];
    if (inUse === undefined || found.dir === inUse.dir) return found;
    return found.state === 'current' && found.generatedAt >= inUse.generatedAt ? found : readOne(inUse.dir);
  }
}

/**
 * The filters of the cache in `dir`, the folder with manifest.json; by default, of `updateCRLite`'s cache or upki's,
 * whichever is newer. Undefined if there is none, or, with a warning, if it is over 10 days old. Throws if it is damaged.
 * The result follows the cache as it is refreshed, and covers nothing while it is stale.
 *
 * @example
 * const fetch = createFetch({ crlite: openCRLite() });
 */
export function openCRLite(options: { readonly dir?: string } = {}): CRLite | undefined {
  if (typeof options !== 'object' || options === null)
    throw invalidArgument('options', 'an object, such as { dir }', options);
  return FollowedCRLite.open(options.dir === undefined ? undefined : readFolder(options.dir));
}

let shared: CRLite | undefined;

/** Follows the default cache from its first answer on, even one that is yet to be made. It warns rather than throws. */
export function defaultCRLite(): CRLite {
  shared ??= new FollowedCRLite(undefined);
  return shared;
}
