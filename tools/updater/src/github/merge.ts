// GitHub's own auto-merge waits only for the checks that a branch rule requires, so the bot asks after CI itself.
import { hasCode, UpdaterError } from '../errors.js';
import { type List, snapshotPath } from '../list.js';
import { LISTS } from '../lists.js';
import { manifestPath } from '../manifests.js';
import { isReleaseNote } from '../release/state.js';
import { quoted } from '../text.js';
import type { GitHub } from './client.js';
import { BASE_BRANCH, findPullRequest, type PullRequest, updateBranch, VERSION_BRANCH } from './pull-requests.js';

export const CI_WORKFLOW = 'ci.yml';

type IsExpected = (path: string) => boolean;

function isOfUpdate(list: List, path: string): boolean {
  return path === snapshotPath(list) || isReleaseNote(list, path);
}

function isOfVersioning(list: List, path: string): boolean {
  return [manifestPath(list.folder), `${list.folder}/CHANGELOG.md`].includes(path) || isReleaseNote(list, path);
}

/** What each branch may change. Anything more is a person's work, and a person's to merge. */
export const MERGED_BRANCHES: ReadonlyMap<string, IsExpected> = new Map([
  [VERSION_BRANCH, (path) => LISTS.some((list) => isOfVersioning(list, path))],
  ...LISTS.map((list): [string, IsExpected] => [updateBranch(list), (path) => isOfUpdate(list, path)]),
]);

async function unexpectedFile(
  { api, repo }: GitHub,
  pull: PullRequest,
  isExpected: IsExpected,
): Promise<string | undefined> {
  const query = { ...repo, pull_number: pull.number, per_page: 100 };
  const files = await api.paginate('GET /repos/{owner}/{repo}/pulls/{pull_number}/files', query);
  return files
    .flatMap(({ filename, previous_filename: previous }) => [filename, previous ?? filename])
    .find((path) => !isExpected(path));
}

/** GitHub would merge it all the same, though its versions and ranges were worked out for another main. */
async function isBehind({ api, repo }: GitHub, { head }: PullRequest): Promise<boolean> {
  const query = { ...repo, basehead: `${BASE_BRANCH}...${head.sha}` };
  return (await api.request('GET /repos/{owner}/{repo}/compare/{basehead}', query)).data.behind_by > 0;
}

async function mergeIfGreen(github: GitHub, pull: PullRequest, isExpected: IsExpected): Promise<string> {
  const { api, repo } = github;
  if (pull.draft) return 'left alone, because it is a draft';
  if (await isBehind(github, pull)) return `waiting to be refreshed, because it is behind ${BASE_BRANCH}`;
  const unexpected = await unexpectedFile(github, pull, isExpected);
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

/**
 * Merges an update or the release that follows it. Only one at a time, since each changes the base of the others.
 * One that cannot be merged holds back no other.
 */
export async function mergeGreenPullRequest(github: GitHub, log: (line: string) => void): Promise<void> {
  const failures: unknown[] = [];
  for (const [branch, isExpected] of MERGED_BRANCHES) {
    const pull = await findPullRequest(github, branch);
    if (pull === undefined) {
      log(`${branch}: no open pull request`);
      continue;
    }
    const outcome = await mergeIfGreen(github, pull, isExpected).catch((error: unknown) => {
      if (!hasCode(error, 'ERR_CI_FAILED')) throw error;
      failures.push(error);
      return 'CI has failed';
    });
    log(`${branch}: ${outcome}`);
    if (outcome === 'merged') break;
  }
  if (failures.length > 0) throw failures[0];
}
