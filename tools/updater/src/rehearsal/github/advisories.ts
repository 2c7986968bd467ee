import type { components } from '@octokit/openapi-types';
import semver from 'semver';
import { type Route, route } from './routes.js';

type Content = components['schemas']['repository-advisory-create'];

export type StoredAdvisory = Pick<
  components['schemas']['repository-advisory'],
  'ghsa_id' | 'html_url' | 'state' | 'summary' | 'description' | 'severity' | 'cwe_ids' | 'submission'
> &
  Pick<Content, 'vulnerabilities'>;

/** The rules that GitHub documents but its types cannot hold. */
function isValid({ summary, description, severity, vulnerabilities }: StoredAdvisory): boolean {
  return (
    /^.{1,1024}$/.test(summary) &&
    /^.{1,65535}$/s.test(description ?? '') &&
    [null, 'low', 'medium', 'high', 'critical'].includes(severity) &&
    vulnerabilities.every(({ vulnerable_version_range: range }) => /^(>=? \S+, )?<=? \S+$/.test(range ?? ''))
  );
}

export function advisoryRoutes(advisories: StoredAdvisory[], page: string): Route[] {
  return [
    route('get', '/repos/{owner}/{repo}/security-advisories').answer(({ query }) => ({
      status: 200,
      body: advisories.filter(({ state }) => state === (query.state ?? state)).toReversed(),
    })),

    route('post', '/repos/{owner}/{repo}/security-advisories').answer(({ body }) => {
      const ghsa_id = `GHSA-xxxx-xxxx-${String(advisories.length + 1).padStart(4, '0')}`;
      const html_url = `${page}/security/advisories/${ghsa_id}`;
      const defaults = { severity: null, cwe_ids: null, submission: null };
      const advisory: StoredAdvisory = { ...defaults, ...body, ghsa_id, html_url, state: 'draft' };
      if ('state' in body || !isValid(advisory)) return { status: 422, body: { message: 'Validation Failed' } };
      advisories.push(advisory);
      return { status: 201, body: advisory };
    }),

    route('patch', '/repos/{owner}/{repo}/security-advisories/{ghsa_id}').answer(({ path, body }) => {
      const advisory = advisories.find(({ ghsa_id }) => ghsa_id === path.ghsa_id);
      if (advisory === undefined) return { status: 404, body: { message: 'Not Found' } };
      if (!isValid({ ...advisory, ...body })) return { status: 422, body: { message: 'Validation Failed' } };
      Object.assign(advisory, body);
      return { status: 200, body: advisory };
    }),
  ];
}

/** npm's bulk audit, as it answers once GitHub has reviewed the published advisories. */
export function audit(advisories: readonly StoredAdvisory[], installed: Record<string, string[]>): object {
  const findings = advisories
    .filter(({ state }) => state === 'published')
    .flatMap((advisory) => advisory.vulnerabilities.map((vulnerability) => ({ ...advisory, ...vulnerability })))
    .map((found, index) => ({
      name: found.package.name,
      id: index + 1,
      url: found.html_url,
      title: found.summary,
      severity: found.severity === 'medium' ? 'moderate' : found.severity,
      // npm would read GitHub's spelling, with its comma, as having no lower bound.
      vulnerable_versions: found.vulnerable_version_range?.replace(',', '').replace(/([<>=]) /g, '$1') ?? '*',
      cwe: found.cwe_ids ?? [],
      cvss: { score: 0, vectorString: null },
    }));
  const byPackage = Object.entries(installed).map(([name, versions]) => {
    const matches = findings.filter(
      (each) => each.name === name && semver.maxSatisfying(versions, each.vulnerable_versions),
    );
    return [name, matches] as const;
  });
  return Object.fromEntries(byPackage.filter(([, matches]) => matches.length > 0));
}
