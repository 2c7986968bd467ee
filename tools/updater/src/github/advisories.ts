import type { components } from '@octokit/openapi-types';
import semver from 'semver';
import { readPublishedManifests } from '../manifests.js';
import { deprecate, publishedVersions } from '../registry.js';
import {
  type Advisory,
  advisoryPath,
  affects,
  fixedVersion,
  intervalsOf,
  packageOf,
  readAdvisories,
} from '../release/advisory.js';
import { isPending } from '../release/state.js';
import { shortened } from '../text.js';
import { type GitHub, MAX_BODY_LENGTH } from './client.js';

type Remote = Pick<components['schemas']['repository-advisory'], 'ghsa_id' | 'state' | 'html_url' | 'description'>;
type Content = components['schemas']['repository-advisory-create'];

export interface PublishOptions {
  readonly registry: URL;
  readonly deprecate?: boolean;
  /** For npm. */
  readonly env: NodeJS.ProcessEnv;
  readonly log: (line: string) => void;
}

/** GitHub has no idempotency key, so this line in the description is how a later run finds an advisory. */
function markerOf({ id }: Advisory): string {
  return `<!-- ${id} -->`;
}

function contentOf(advisory: Advisory, patched: string): Content {
  const { id, summary, details, references = [], database_specific: specific } = advisory;
  const name = packageOf(advisory);
  const remedy = `Update \`${name}\` to ${patched} or later: \`npm audit fix\` does it.`;
  const links = references.map(({ url }) => `- <${new URL(url).href}>`).join('\n');
  const text = [remedy, details, links].filter(Boolean).join('\n\n');
  const description = shortened(text, MAX_BODY_LENGTH, `The rest is in \`${advisoryPath(id)}\`.`);
  return {
    summary,
    description: `${description}\n\n${markerOf(advisory)}`,
    severity: specific.severity === 'moderate' ? 'medium' : specific.severity,
    cwe_ids: specific.cwe_ids ?? [],
    vulnerabilities: intervalsOf(advisory).map(({ introduced, fixed }) => ({
      package: { ecosystem: 'npm', name },
      vulnerable_version_range: `>= ${introduced}, < ${fixed}`,
      patched_versions: fixed === fixedVersion(advisory) ? patched : fixed,
    })),
  };
}

/** Anyone can report a vulnerability, with any text. A marker in such a report is not ours. */
async function listOwnAdvisories({ api, repo }: GitHub): Promise<Remote[]> {
  const all = await api.paginate('GET /repos/{owner}/{repo}/security-advisories', { ...repo, per_page: 100 });
  return all.filter(({ state, submission }) => state !== 'triage' && !submission);
}

/** Takes the advisory from wherever an earlier run left it. One that a maintainer has closed stays closed. */
async function publish({ api, repo }: GitHub, content: Content, found: Remote | undefined): Promise<Remote> {
  const remote =
    found ?? (await api.request('POST /repos/{owner}/{repo}/security-advisories', { ...repo, ...content })).data;
  if (remote.state !== 'draft') return remote;
  const published = { ...repo, ghsa_id: remote.ghsa_id, ...content, state: 'published' as const };
  return (await api.request('PATCH /repos/{owner}/{repo}/security-advisories/{ghsa_id}', published)).data;
}

/** The first version on the registry that has the fix. If the release of the fixed version failed, that is a later one. */
async function patchedVersion(repository: string, advisory: Advisory, registry: URL): Promise<string | undefined> {
  const fixed = fixedVersion(advisory);
  const manifest = (await readPublishedManifests(repository)).find(({ name }) => name === packageOf(advisory));
  // Another release has taken the version that this update was expected to have.
  if (isPending(repository, advisory) && manifest && semver.gte(manifest.version, fixed)) return undefined;
  const published = await publishedVersions(registry, packageOf(advisory));
  return published.find(({ version }) => semver.satisfies(version, `>=${fixed}`))?.version;
}

async function deprecateAffected(cwd: string, advisory: Advisory, url: string, options: PublishOptions): Promise<void> {
  const { registry, env, log } = options;
  const name = packageOf(advisory);
  const versions = (await publishedVersions(registry, name))
    .filter(({ version, isDeprecated }) => !isDeprecated && affects(advisory, version))
    .map(({ version }) => version);
  if (versions.length === 0) return;
  const message = `Update ${name}: this version has a security advisory, ${url}`;
  await deprecate(registry, { name, versions, message }, { cwd, env });
  log(`${advisory.id}: deprecated ${name} ${versions.join(', ')}`);
}

/** Publishes each advisory whose fix can be installed: before that, `npm audit` would fail with nothing to offer. */
export async function publishAdvisories(repository: string, github: GitHub, options: PublishOptions): Promise<void> {
  const { registry, log } = options;
  const advisories = (await readAdvisories(repository)).filter(({ withdrawn }) => withdrawn === undefined);
  if (advisories.length === 0) return log('There are no advisories to publish.');

  const remotes = await listOwnAdvisories(github);
  const published = new Map<Advisory, string>();
  for (const advisory of advisories) {
    const patched = await patchedVersion(repository, advisory, registry);
    if (patched === undefined) {
      log(`${advisory.id}: waiting for the release of ${packageOf(advisory)} that fixes it`);
      continue;
    }
    const found = remotes.find(({ description }) => description?.split(/\r?\n/).includes(markerOf(advisory)));
    const { state, html_url: url } = await publish(github, contentOf(advisory, patched), found);
    log(`${advisory.id}: ${found?.state === state ? 'already ' : ''}${state} at ${url}`);
    if (state === 'published') published.set(advisory, url);
  }

  // Last, so that an expired npm token holds back no advisory.
  if (!options.deprecate) return;
  for (const [advisory, url] of published) await deprecateAffected(repository, advisory, url, options);
}
