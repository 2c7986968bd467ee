import { existsSync } from 'node:fs';
import { join } from 'node:path';
import getReleasePlan from '@changesets/get-release-plan';
import semver from 'semver';
import { z } from 'zod';
import { readJSON } from '../files.js';
import { type Advisory, fixedVersion, readAdvisories } from './advisory.js';
import type { RootsRelease } from './affected.js';

export const MANIFEST_PATH = 'packages/fallback/package.json';

/** Where the bundle's package stands between two releases. */
export interface ReleaseState {
  readonly name: string;
  /** The version that the next release of the roots will have. */
  readonly nextVersion: string;
  readonly history: readonly RootsRelease[];
  /** The advisory of an update that has not been versioned yet. */
  readonly pending?: Advisory;
}

export function advisoryId(version: string): string {
  return `x_roots-${version}`;
}

export function changesetPath(id: string): string {
  return `.changeset/${id.replace(/^x_/, '')}.md`;
}

/** Versioning consumes an update's changeset. Until it has, the advisory's fixed version is a forecast. */
export function isPending(repository: string, advisory: Advisory): boolean {
  return existsSync(join(repository, changesetPath(advisory.id)));
}

export function readManifest(repository: string): Promise<{ name: string; version: string }> {
  return readJSON(repository, MANIFEST_PATH, z.looseObject({ name: z.string(), version: z.string() }));
}

export async function readReleaseState(repository: string): Promise<ReleaseState> {
  const { name, version } = await readManifest(repository);
  const { releases } = await getReleasePlan(repository);
  const isMajor = releases.some((release) => release.name === name && release.type === 'major');
  const nextVersion = new semver.SemVer(version).inc(isMajor ? 'major' : 'minor').version;

  const advisories = (await readAdvisories(repository)).filter((each) => each.database_specific.roots !== undefined);
  // An advisory for a version still to come is pending even if its changeset has been renamed.
  const pending = advisories.findLast((each) => isPending(repository, each) || semver.gt(fixedVersion(each), version));
  const history = advisories
    .filter((each) => each !== pending)
    .map((each) => ({ version: fixedVersion(each), changes: each.database_specific.roots ?? [] }));
  return { name, nextVersion, history, pending };
}
