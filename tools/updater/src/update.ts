import type { Edit } from './files.js';
import { type Change, type List, snapshotPath, type UpdateOptions } from './list.js';
import { prepareRelease } from './release/prepare.js';

export interface Update<C extends Change> {
  readonly changes: readonly C[];
  readonly edits: readonly Edit[];
}

/** The edits that bring a snapshot in line with upstream, and prepare its release. Writes nothing. */
export async function planUpdate<C extends Change>(
  repository: string,
  list: List<C>,
  options: UpdateOptions,
): Promise<Update<C>> {
  const revision = await list.fetch(repository, options);
  const { changes, snapshot } = revision;
  if (changes.length === 0) return { changes, edits: [] };

  // The snapshot comes last: until it has changed, another run finds the same work to do.
  const release = await prepareRelease(repository, list, revision, options.now);
  return { changes, edits: [...release, { path: snapshotPath(list), text: snapshot }] };
}
