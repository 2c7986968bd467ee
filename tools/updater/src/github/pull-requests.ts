import type { components } from '@octokit/openapi-types';
import type { List } from '../list.js';
import type { GitHub } from './client.js';

export const BASE_BRANCH = 'main';
/** The branch that changesets/action keeps. */
export const VERSION_BRANCH = `changeset-release/${BASE_BRANCH}`;

export function updateBranch({ id }: List): string {
  return `update-${id}`;
}

export type PullRequest = Pick<components['schemas']['pull-request-simple'], 'number' | 'html_url' | 'draft'> & {
  readonly head: { readonly sha: string };
};

/** The open pull request from a branch of the repository itself, never from a fork's branch of that name. */
export async function findPullRequest({ api, repo }: GitHub, branch: string): Promise<PullRequest | undefined> {
  const query = { ...repo, state: 'open' as const, base: BASE_BRANCH, head: `${repo.owner}:${branch}` };
  const { data } = await api.request('GET /repos/{owner}/{repo}/pulls', query);
  return data.find(({ head, base }) => head.repo?.id === base.repo.id);
}
