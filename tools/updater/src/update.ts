import type { DownloadOptions } from './download.js';
import { applyEdits, type Edit } from './files.js';
import { prepareRelease } from './release/prepare.js';
import { type Change, compareRoots } from './roots/changes.js';
import { checkUpdate, type Overrides } from './roots/guards.js';
import { formatSnapshot, readSnapshot, SNAPSHOT_PATH } from './roots/snapshot.js';
import { originOf, readNSSVersion, readTrustList } from './roots/upstream.js';

export interface UpdateOptions extends Overrides, DownloadOptions {
  readonly certdata: URL;
  readonly nssVersion?: string;
  readonly dryRun?: boolean;
  readonly now: Date;
}

export interface UpdateResult {
  readonly changes: readonly Change[];
  readonly edits: readonly Edit[];
}

/** Brings the snapshot in line with upstream, and prepares its release. Nothing is written until all is checked. */
export async function update(repository: string, options: UpdateOptions): Promise<UpdateResult> {
  const { certdata, now } = options;
  const current = await readSnapshot(repository);
  const list = await readTrustList(certdata, options);
  const nssVersion = options.nssVersion ?? (await readNSSVersion(certdata, options));
  const next = { source: { nssVersion, origin: originOf(certdata) }, roots: list.roots };
  checkUpdate(current, next, options);

  const changes = compareRoots(current.roots, list, now);
  if (changes.length === 0) return { changes, edits: [] };

  // The snapshot comes last: until it has changed, another run finds the same work to do.
  const release = await prepareRelease(repository, { nssVersion, changes, now });
  const edits = [...release, { path: SNAPSHOT_PATH, text: formatSnapshot(next) }];
  if (!options.dryRun) await applyEdits(repository, edits);
  return { changes, edits };
}
