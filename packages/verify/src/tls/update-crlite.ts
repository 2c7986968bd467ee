// The mirror's TLS is the only proof of its filters, so it is reached through our own agent, and judged as any server is.
import type { Agent } from 'node:https';
import { invalidArgument } from '../errors.js';
import { ownFolder, readFolder } from '../net/crlite/folders.js';
import { readMirror } from '../net/crlite/mirror.js';
import { warnOfStale } from '../net/crlite/open.js';
import { type Progress, type Updated, updateFolder } from '../net/crlite/update.js';
import { readProxy } from '../net/proxy.js';
import { createAgent } from './client/agent.js';

interface UpdateOptions {
  /** The folder for manifest.json. Default: `x-verify/revocation` in the user's cache folder. */
  readonly dir?: string;
  /** A mirror in upki's format. Default: upki's own. */
  readonly url?: string;
  /** Default: 'env', which is HTTPS_PROXY, HTTP_PROXY and NO_PROXY. With '', none. */
  readonly proxy?: string;
  readonly signal?: AbortSignal;
}

/** As `updateCRLite`, with what a command needs to report. It warns of nothing. */
export async function updateCache(options: UpdateOptions & { readonly onProgress?: Progress }): Promise<Updated> {
  const { dir = ownFolder(), url, proxy = 'env', signal = new AbortController().signal, onProgress } = options;
  if (typeof signal?.throwIfAborted !== 'function') throw invalidArgument('signal', 'an AbortSignal', signal);
  const agents = new Map<string | undefined, Agent>();
  function secureAgent(through: URL | undefined): Agent {
    const agent = agents.get(through?.href) ?? createAgent({ proxy: through?.href, keepAlive: true });
    agents.set(through?.href, agent);
    return agent;
  }
  try {
    return await updateFolder(
      readFolder(dir),
      readMirror(url),
      { proxy: readProxy(proxy), secureAgent, signal },
      onProgress,
    );
  } finally {
    for (const agent of agents.values()) agent.destroy();
  }
}

/**
 * Brings the cache up to the mirror's state, and fetches only the filters that it lacks. Whatever happens, even if the
 * process is killed or another updates at once, the old cache or the new one is left whole.
 * `changed` says whether it now has other filters.
 *
 * @example
 * await updateCRLite();
 * const fetch = createFetch({ crlite: openCRLite() });
 */
export async function updateCRLite(options: UpdateOptions = {}): Promise<{ changed: boolean }> {
  if (typeof options !== 'object' || options === null)
    throw invalidArgument('options', 'an object, such as { dir }', options);
  const { dir, url, proxy, signal } = options;
  const updated = await updateCache({ dir, url, proxy, signal });
  if (updated.isStale) warnOfStale(updated);
  return { changed: updated.changed };
}
