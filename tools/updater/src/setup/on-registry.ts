import type { DownloadOptions } from '../download.js';
import { messageOf } from '../errors.js';
import { repositoryOf } from '../manifests.js';
import { type PublishedVersion, publishedVersions } from '../registry.js';
import { type Finding, required } from './finding.js';

function judge(name: string, repo: string | undefined, versions: readonly PublishedVersion[]): Finding {
  const latest = versions.at(-1);
  if (latest === undefined) {
    const text = `${name} is not on the registry, or is still being scanned, which can take an hour.`;
    return { status: 'missing', text, step: 'firstPublish' };
  }
  if (repo !== undefined && repositoryOf(latest) !== repo) {
    return {
      status: 'missing',
      text: `${name}@${latest.version} on the registry does not name ${repo} as its repository.`,
    };
  }
  return required(
    versions.some((each) => each.hasTrustedPublisher),
    `${name} has been released through a trusted publisher.`,
    `${name} has had no release through a trusted publisher.`,
    'trustedPublishers',
  );
}

export async function examineRegistry(
  registry: URL,
  packages: readonly string[],
  repo: string | undefined,
  options: DownloadOptions,
): Promise<Finding[]> {
  const examine = (name: string): Promise<Finding> =>
    publishedVersions(registry, name, options).then(
      (versions) => ({ ...judge(name, repo, versions), name }),
      (error: unknown) => ({ status: 'failed', text: `${name}: ${messageOf(error)}` }),
    );
  const unseen =
    'Whether each trusted publisher exists today and may publish: "npm trust list PACKAGE" says. One that has ' +
    'expired must be revoked and made again.';
  return [...(await Promise.all(packages.map(examine))), { status: 'cannot see', text: unseen }];
}
