import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { repositoryRoot } from '@x/test-pki';

/** A path in what .ci/pack has made: `tarballs`, `project`, `pnp`, `released` or `from-git`. */
export function packedPath(...parts: string[]): string {
  const folder = join(repositoryRoot, '.cache', 'packed');
  if (!existsSync(folder)) throw new Error('Nothing is packed: run .ci/pack');
  return join(folder, ...parts);
}

/** A path in the working tree of the first release. */
export function releasePath(...parts: string[]): string {
  const folder = join(repositoryRoot, '.cache', 'release');
  if (!existsSync(join(folder, 'built'))) throw new Error('The first release is not built: run .ci/release');
  return join(folder, 'source', ...parts);
}

export interface PublishedPackage {
  readonly name: string;
  readonly version: string;
  readonly license: string;
  /** Its name under packages/. */
  readonly folder: string;
  /** What an application can import, such as `@x/fallback/install`. */
  readonly entries: readonly string[];
  readonly commands: readonly string[];
  readonly hasCommonJS: boolean;
}

function describePackage(folder: string): PublishedPackage {
  const manifest = readFileSync(join(repositoryRoot, 'packages', folder, 'package.json'), 'utf8');
  const { name, version, license, exports, bin = {} } = JSON.parse(manifest);
  const entries = Object.keys(exports)
    .filter((subpath) => !/\.\w+$/.test(subpath))
    .map((subpath) => name + subpath.slice(1));
  return {
    name,
    version,
    license,
    folder,
    entries,
    commands: Object.keys(bin),
    hasCommonJS: 'require' in exports['.'],
  };
}

export function publishedPackages(): PublishedPackage[] {
  return readdirSync(join(repositoryRoot, 'packages')).map(describePackage);
}
