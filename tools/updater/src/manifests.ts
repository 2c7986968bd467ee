import { existsSync, readdirSync } from 'node:fs';
import { join, posix } from 'node:path';
import { z } from 'zod';
import { readJSON } from './files.js';

export const repositoryFieldSchema = z.union([
  z.string().transform((url) => ({ url, directory: undefined })),
  z.object({ url: z.string(), directory: z.string().optional() }),
]);

const manifestSchema = z.object({
  name: z.string(),
  version: z.string(),
  repository: repositoryFieldSchema.optional(),
});

export type Manifest = z.infer<typeof manifestSchema> & { readonly folder: string };

export function manifestPath(folder: string): string {
  return posix.join(folder, 'package.json');
}

export async function readManifest(repository: string, folder: string): Promise<Manifest> {
  return { ...(await readJSON(repository, manifestPath(folder), manifestSchema)), folder };
}

/** The folders directly under `parent` that hold a package. */
export function packageFolders(repository: string, parent: string): string[] {
  const names = existsSync(join(repository, parent)) ? readdirSync(join(repository, parent)).sort() : [];
  return names.map((name) => `${parent}/${name}`).filter((each) => existsSync(join(repository, manifestPath(each))));
}

/** The manifests of the packages that go to the registry. */
export function readPublishedManifests(repository: string): Promise<Manifest[]> {
  return Promise.all(packageFolders(repository, 'packages').map((folder) => readManifest(repository, folder)));
}

/** The OWNER/NAME on GitHub that a manifest names. */
export function repositoryOf({ repository }: Pick<Manifest, 'repository'>): string | undefined {
  return /github\.com[/:]([\w.-]+\/[\w.-]+?)(?:\.git)?$/.exec(repository?.url ?? '')?.[1];
}
