// The CRLite cache, as the command sees it: what it answers, and refreshing it.
import { readCache } from '../net/crlite/read.js';
import type { CRLite } from '../revocation/crlite.js';
import { updateCache } from '../tls/update-crlite.js';
import type { Certificate } from '../x509/certificate.js';
import { formatTime } from '../x509/printable.js';
import type { Update } from './arguments.js';
import { formatDay } from './clock.js';
import { printComplaint, printJSON, printLines, withProgress } from './output.js';

export interface Cache {
  /** Only if it is whole and current. */
  readonly crlite?: CRLite;
  /** Its date, or why it is not used. */
  readonly state: string;
}

export interface CacheAnswer {
  readonly status: ReturnType<CRLite['status']> | 'unchecked';
  readonly detail: string;
}

export function openCache(folder: string | undefined): Cache {
  const cache = readCache(folder);
  const update = folder === undefined ? '"x-verify update"' : '"x-verify update" with that --dir';
  switch (cache.state) {
    case 'current':
      return { crlite: cache.crlite, state: `cache of ${formatDay(cache.generatedAt)}` };
    case 'missing':
      return { state: `no cache; ${update} makes one` };
    case 'stale':
      return {
        state: `the cache in ${cache.dir}, of ${formatDay(cache.generatedAt)}, is stale; ${update} refreshes it`,
      };
    case 'damaged':
      return { state: cache.error.message };
  }
}

/** For a chain that is valid but for revocation: about any other, a filter answers by chance. */
export function askCache({ crlite, state }: Cache, [leaf, issuer]: readonly Certificate[]): CacheAnswer {
  if (crlite === undefined) return { status: 'unchecked', detail: state };
  return { status: leaf && issuer ? crlite.status(leaf, issuer) : 'not-covered', detail: state };
}

export async function update({ dir, url, proxy, json }: Update): Promise<void> {
  const megabytes = (bytes: number): string => (bytes / 1e6).toFixed(1);
  const result = await withProgress((show) => {
    show('Fetching the list of filters');
    const onProgress = (done: number, total: number): void =>
      show(`Downloaded ${megabytes(done)} of ${megabytes(total)} MB`);
    return updateCache({ dir, url, proxy, onProgress });
  });
  const { changed, generatedAt, isStale } = result;
  const date = formatTime(+generatedAt);
  if (json) printJSON({ changed, dir: result.dir, generatedAt: date });
  else
    printLines([
      `The CRLite cache in ${result.dir} ${changed ? 'is updated' : 'needed no new filter'}. It is of ${date}.`,
    ]);
  if (!isStale) return;
  printComplaint('The mirror itself is stale, so the cache will not be used. Name another with --url.');
  process.exitCode = 1;
}
