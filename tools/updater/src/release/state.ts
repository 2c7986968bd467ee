import { existsSync } from 'node:fs';
import { join } from 'node:path';
import getReleasePlan from '@changesets/get-release-plan';
import semver from 'semver';
import type { Change, List, Release } from '../list.js';
import { readManifest } from '../manifests.js';
import { type Advisory, fixedVersion, readAdvisories } from './advisory.js';
import type { VersionChanges } from './affected.js';

/** Where a list's package stands between two releases. */
export interface ReleaseState<C extends Change> {
  readonly name: string;
  readonly version: string;
  /** The version that the next release of the list will have. */
  readonly nextVersion: string;
  readonly history: readonly VersionChanges<C>[];
  /** An update that has not been versioned yet. */
  readonly pending?: { readonly advisory: Advisory; readonly release: Release<C> };
}

export function advisoryId(list: List, version: string): string {
  return `x_${list.id}-${version}`;
}

export function changesetPath(id: string): string {
  return `.changeset/${id.replace(/^x_/, '')}.md`;
}

/** Whether the path is one of the changesets or advisories that the bot writes for the list. */
export function isReleaseNote({ id }: List, path: string): boolean {
  return new RegExp(`^(\\.changeset/${id}-[\\d.]+(-unadvised)?\\.md|advisories/x_${id}-[\\d.]+\\.json)$`).test(path);
}

/** Versioning consumes an update's changeset. Until it has, the advisory's fixed version is a forecast. */
export function isPending(repository: string, advisory: Advisory): boolean {
  return existsSync(join(repository, changesetPath(advisory.id)));
}

export async function readReleaseState<C extends Change>(repository: string, list: List<C>): Promise<ReleaseState<C>> {
  const { name, version } = await readManifest(repository, list.folder);
  const { releases } = await getReleasePlan(repository);
  const isMajor = releases.some((release) => release.name === name && release.type === 'major');
  const nextVersion = new semver.SemVer(version).inc(isMajor ? 'major' : 'minor').version;

  const recorded = (await readAdvisories(repository)).flatMap((advisory) => {
    const release = list.fromRecord(advisory.database_specific);
    return release === undefined ? [] : [{ advisory, release }];
  });
  // An advisory for a version still to come is pending even if its changeset has been renamed.
  const pending = recorded.findLast(
    ({ advisory }) => isPending(repository, advisory) || semver.gt(fixedVersion(advisory), version),
  );
  const history = recorded
    .filter((each) => each !== pending)
    .map(({ advisory, release }) => ({ version: fixedVersion(advisory), changes: release.changes }));
  return { name, version, nextVersion, history, pending };
}
