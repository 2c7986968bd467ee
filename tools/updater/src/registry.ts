import semver from 'semver';
import { z } from 'zod';
import { type DownloadOptions, download } from './download.js';
import { hasCode, messageOf, UpdaterError } from './errors.js';
import { parseJSON } from './files.js';
import { type Manifest, repositoryFieldSchema } from './manifests.js';
import { type RunOptions, run } from './run.js';

export interface PublishedVersion extends Pick<Manifest, 'version' | 'repository'> {
  readonly isDeprecated: boolean;
  readonly hasTrustedPublisher: boolean;
}

const versionSchema = z.object({
  deprecated: z.unknown().optional(),
  repository: repositoryFieldSchema.optional().catch(undefined),
  _npmUser: z.object({ trustedPublisher: z.unknown().optional() }).optional().catch(undefined),
});

const packumentSchema = z.object({ versions: z.record(z.string(), versionSchema).default({}) });

/** Oldest first. */
export async function publishedVersions(
  registry: URL,
  name: string,
  options?: DownloadOptions,
): Promise<PublishedVersion[]> {
  const url = new URL(`${registry.href.replace(/\/$/, '')}/${name.replace('/', '%2f')}`);
  try {
    const { versions } = parseJSON(
      String(await download(url, options)),
      packumentSchema,
      `The registry's page for ${name}`,
    );
    return Object.entries(versions)
      .filter(([version]) => semver.valid(version))
      .sort(([a], [b]) => semver.compare(a, b))
      .map(([version, { deprecated, repository, _npmUser: publisher }]) => ({
        version,
        repository,
        isDeprecated: Boolean(deprecated),
        hasTrustedPublisher: Boolean(publisher?.trustedPublisher),
      }));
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
  await run('npm', args, options).catch((cause: unknown) => {
    // The registry answers 404 to a token that it does not know, as to one that may not write.
    if (!/\bcode (E401|E403|E404|EOTP|ENEEDAUTH)\b/.test(messageOf(cause))) throw cause;
    const advice = 'Its token lasts 90 days at most, and must bypass 2FA. Store a new one as NPM_DEPRECATE_TOKEN.';
    throw new UpdaterError('ERR_PERMISSION', `${messageOf(cause)}\nnpm refused to deprecate. ${advice}`, { cause });
  });
}
