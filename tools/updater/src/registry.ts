import semver from 'semver';
import { z } from 'zod';
import { download } from './download.js';
import { hasCode } from './errors.js';
import { parseJSON } from './files.js';
import { type RunOptions, run } from './run.js';

export interface PublishedVersion {
  readonly version: string;
  readonly isDeprecated: boolean;
}

const packumentSchema = z.object({
  versions: z.record(z.string(), z.object({ deprecated: z.unknown().optional() })).default({}),
});

/** Oldest first. */
export async function publishedVersions(registry: URL, name: string): Promise<PublishedVersion[]> {
  const url = new URL(`${registry.href.replace(/\/$/, '')}/${name.replace('/', '%2f')}`);
  try {
    const { versions } = parseJSON(String(await download(url)), packumentSchema, `The registry's page for ${name}`);
    return semver
      .sort(Object.keys(versions).filter((version) => semver.valid(version)))
      .map((version) => ({ version, isDeprecated: Boolean(versions[version]?.deprecated) }));
  } catch (error) {
    if (hasCode(error, 'ERR_NOT_FOUND')) return [];
    throw error;
  }
}

/** Goes through npm, which knows the credentials. */
export async function deprecate(
  registry: URL,
  notice: { readonly name: string; readonly versions: readonly string[]; readonly message: string },
  options: RunOptions,
): Promise<void> {
  const { name, versions, message } = notice;
  const scope = name.startsWith('@') ? `${name.split('/')[0]}:` : '';
  const args = ['deprecate', `${name}@${versions.join(' || ')}`, message, `--${scope}registry=${registry.href}`];
  await run('npm', args, options);
}
