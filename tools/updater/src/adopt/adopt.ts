import { isUtf8 } from 'node:buffer';
import { readdirSync, readFileSync } from 'node:fs';
import { join, posix } from 'node:path';
import { z } from 'zod';
import { UpdaterError } from '../errors.js';
import { type Edit, formatJSON, parseJSON, readJSON, readTextIfPresent } from '../files.js';
import { manifestPath, packageFolders, readManifest } from '../manifests.js';
import { ROOTS_FOLDER } from '../roots/snapshot.js';
import { type Identity, renamer } from './rename.js';

/** What is installed, built or git's own. */
const NOT_OURS = ['.git', '.cache', 'node_modules', 'dist', 'coverage'];

const RENOVATE_SETTINGS = '.github/renovate.json';
const FIRST_CHANGESET = '.changeset/trusted-publishing.md';

export interface Adoption {
  readonly edits: readonly Edit[];
  /** The new names of the packages that go to the registry. */
  readonly packages: readonly string[];
}

/** Follows no link. */
function* filesUnder(repository: string, folder = '.'): Generator<string> {
  for (const entry of readdirSync(join(repository, folder), { withFileTypes: true })) {
    if (NOT_OURS.includes(entry.name)) continue;
    const path = posix.join(folder, entry.name);
    if (entry.isDirectory()) yield* filesUnder(repository, path);
    else if (entry.isFile()) yield path;
  }
}

/** Read, not written down here, so that a project can be adopted again. */
async function currentIdentity(repository: string): Promise<Identity> {
  const [scope = ''] = (await readManifest(repository, ROOTS_FOLDER)).name.split('/');
  const settings = await readJSON(repository, RENOVATE_SETTINGS, z.object({ extends: z.array(z.string()) }));
  const repo = settings.extends.map((preset) => /^github>(.+)/.exec(preset)?.[1]).find(Boolean);
  if (repo === undefined) throw new UpdaterError('ERR_BAD_FILE', `${RENOVATE_SETTINGS} no longer extends our preset.`);
  return { scope, repo };
}

/** A later adoption could not tell their packages from ours. */
async function refuseScopeOfDependency(repository: string, scope: string): Promise<void> {
  const lockfile = (await readTextIfPresent(join(repository, 'pnpm-lock.yaml'))) ?? '';
  if (!lockfile.includes(`\n  '${scope}/`)) return;
  throw new UpdaterError('ERR_USAGE', `${scope} is the scope of one of this project's dependencies. Choose another.`);
}

function withRepository(text: string, folder: string, repo: string): string {
  const manifest = parseJSON(text.replace(/^\ufeff/, ''), z.record(z.string(), z.unknown()), manifestPath(folder));
  const place = folder === '.' ? {} : { directory: folder };
  return formatJSON({ ...manifest, repository: { type: 'git', url: `git+https://github.com/${repo}.git`, ...place } });
}

/** A new trusted publisher expires unless it publishes, so every package needs a release to be waiting. */
function firstChangeset(packages: readonly string[]): Edit {
  const bumps = packages.map((name) => `"${name}": patch\n`).join('');
  return {
    path: FIRST_CHANGESET,
    text: `---\n${bumps}---\n\nReleases now come from the repository's workflow, with provenance.\n`,
  };
}

/** The edits that give the project its owner's names. Writes nothing. */
export async function planAdoption(repository: string, to: Identity): Promise<Adoption> {
  await refuseScopeOfDependency(repository, to.scope);
  const published = packageFolders(repository, 'packages');
  const folders = [...published, ...packageFolders(repository, 'tools')];
  const manifests = await Promise.all(folders.map((folder) => readManifest(repository, folder)));
  const bareNames = manifests.map(({ name }) => posix.basename(name));
  const rename = renamer(await currentIdentity(repository), to, bareNames);
  const packages = manifests.filter(({ folder }) => published.includes(folder)).map(({ name }) => rename(name));

  const edits: Edit[] = [];
  for (const path of filesUnder(repository)) {
    const bytes = readFileSync(join(repository, path));
    if (path === FIRST_CHANGESET || !isUtf8(bytes) || bytes.includes(0)) continue;
    const [before, folder] = [bytes.toString(), posix.dirname(path)];
    const isManifest = path === manifestPath(folder) && ['.', ...folders].includes(folder);
    const text = isManifest ? withRepository(rename(before), folder, to.repo) : rename(before);
    if (text !== before) edits.push({ path, text });
  }
  return { edits: [...edits, firstChangeset(packages)], packages };
}
