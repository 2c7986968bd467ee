// GitHub's own auto-merge waits only for the checks that a branch rule requires, so the bot asks after CI itself.
import { UpdaterError } from '../errors.js';
import { MANIFEST_PATH } from '../release/state.js';
import { SNAPSHOT_PATH } from '../roots/snapshot.js';
import { quoted } from '../text.js';
import type { GitHub } from './client.js';
import { BASE_BRANCH, findPullRequest, type PullRequest, UPDATE_BRANCH, VERSION_BRANCH } from './pull-requests.js';

export const CI_WORKFLOW = 'ci.yml';

const RELEASE_NOTES = /^(\.changeset\/roots-[\d.]+\.md|advisories\/x_roots-[\d.]+\.json)$/;

/** What each branch may change besides. Anything more is a person's work, and a person's to merge. */
const EXPECTED_FILES = {
  [VERSION_BRANCH]: [MANIFEST_PATH, 'packages/fallback/CHANGELOG.md'],
  [UPDATE_BRANCH]: [SNAPSHOT_PATH],
};

async function unexpectedFile({ api, repo }: GitHub, pull: PullRequest, expected: readonly string[]) {
  const query = { ...repo, pull_number: pull.number, per_page: 100 };
  const files = await api.paginate('GET /repos/{owner}/{repo}/pulls/{pull_number}/files', query);
  return files
    .flatMap(({ filename, previous_filename: previous }) => [filename, previous ?? filename])
    .find((path) => !expected.includes(path) && !RELEASE_NOTES.test(path));
}

/** GitHub would merge it all the same, though its versions and ranges were worked out for another main. */
async function isBehind({ api, repo }: GitHub, { head }: PullRequest): Promise<boolean> {
  const query = { ...repo, basehead: `${BASE_BRANCH}...${head.sha}` };
  return (await api.request('GET /repos/{owner}/{repo}/compare/{basehead}', query)).data.behind_by > 0;
}

async function mergeIfGreen(github: GitHub, pull: PullRequest, expected: readonly string[]): Promise<string> {
  const { api, repo } = github;
  if (pull.draft) return 'left alone, because it is a draft';
  if (await isBehind(github, pull)) return `waiting to be refreshed, because it is behind ${BASE_BRANCH}`;
  const unexpected = await unexpectedFile(github, pull, expected);
  if (unexpected !== undefined) return `left to a maintainer, because it changes ${quoted(unexpected)}`;

  const { sha } = pull.head;
  const query = { ...repo, workflow_id: CI_WORKFLOW, head_sha: sha };
  const { data } = await api.request('GET /repos/{owner}/{repo}/actions/workflows/{workflow_id}/runs', query);
  const [latest] = data.workflow_runs;
  if (latest?.status !== 'completed') return 'waiting for CI';
  if (latest.conclusion !== 'success') {
    throw new UpdaterError('ERR_CI_FAILED', `Cannot merge ${pull.html_url}: CI ended in "${latest.conclusion}".`);
  }
  // With `sha`, GitHub refuses if the branch has moved since CI ran.
  const merge = { ...repo, pull_number: pull.number, sha, merge_method: 'squash' as const };
  await api.request('PUT /repos/{owner}/{repo}/pulls/{pull_number}/merge', merge);
  return 'merged';
}

/** Merges the update or the release that follows it. Only one at a time, since each changes the base of the other. */
export async function mergeGreenPullRequest(github: GitHub, log: (line: string) => void): Promise<void> {
  for (const [branch, expected] of Object.entries(EXPECTED_FILES)) {
    const pull = await findPullRequest(github, branch);
    const outcome = pull === undefined ? 'no open pull request' : await mergeIfGreen(github, pull, expected);
    log(`${branch}: ${outcome}`);
    if (outcome === 'merged') return;
  }
}
