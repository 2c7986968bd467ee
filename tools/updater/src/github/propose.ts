// The daily job. It works in a checkout of its own, and on top of the open pull request if there is one, so that a
// maintainer's edits stay, and a refusal that a maintainer has overridden does not come back the next day.
import { mkdtemp, rm } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { messageOf, UpdaterError } from '../errors.js';
import { applyEdits } from '../files.js';
import type { List, UpdateOptions } from '../list.js';
import { advisoryPath } from '../release/advisory.js';
import { readReleaseState } from '../release/state.js';
import { run } from '../run.js';
import { shortened } from '../text.js';
import { planUpdate } from '../update.js';
import { type GitHub, MAX_BODY_LENGTH } from './client.js';
import { BASE_BRANCH, findPullRequest, type PullRequest, updateBranch } from './pull-requests.js';

const BOT = { name: 'github-actions[bot]', email: '41898282+github-actions[bot]@users.noreply.github.com' };
const BASE = `origin/${BASE_BRANCH}`;

export interface ProposeOptions extends UpdateOptions {
  /** For git. */
  readonly env: NodeJS.ProcessEnv;
}

type Git = (...args: string[]) => Promise<string>;

function gitIn(cwd: string, env: NodeJS.ProcessEnv): Git {
  const author = { GIT_AUTHOR_NAME: BOT.name, GIT_AUTHOR_EMAIL: BOT.email };
  const committer = { GIT_COMMITTER_NAME: BOT.name, GIT_COMMITTER_EMAIL: BOT.email };
  return (...args) => run('git', args, { cwd, env: { ...env, ...author, ...committer } });
}

/** Continues from the open pull request. If it conflicts with the base, only the bot's own work may be redone. */
async function resume(git: Git, branch: string, pull: PullRequest): Promise<void> {
  await git('reset', '--hard', `origin/${branch}`);
  try {
    await git('merge', '--no-edit', BASE);
  } catch (cause) {
    const authors = await git('log', '--format=%ae', `${BASE}..origin/${branch}`);
    if (authors.split('\n').some((author) => author !== BOT.email)) {
      const message = `${pull.html_url} has a maintainer's commits and conflicts with ${BASE_BRANCH}. Resolve it or close it.`;
      throw new UpdaterError('ERR_CONFLICT', message, { cause });
    }
    await git('reset', '--hard', BASE);
  }
}

/**
 * GitHub may refuse an App's push that moves a branch past a change to a workflow, though the change is main's own.
 * It takes the same commits as a new branch. Says whether the old branch, and so its pull request, had to go.
 */
async function push(git: Git, branch: string): Promise<{ readonly isReplaced: boolean }> {
  const send = (): Promise<string> => git('push', '--force-with-lease', 'origin', `HEAD:refs/heads/${branch}`);
  try {
    await send();
    return { isReplaced: false };
  } catch (error) {
    const isForWorkflow = /without `workflows` permission/.test(messageOf(error));
    if (!isForWorkflow || (await git('diff', '--name-only', BASE, 'HEAD', '--', '.github/workflows'))) throw error;
    await git('push', '--force-with-lease', 'origin', `:refs/heads/${branch}`);
    await send();
    return { isReplaced: true };
  }
}

async function describe(checkout: string, list: List): Promise<string> {
  const pending = (await readReleaseState(checkout, list)).pending?.advisory;
  if (pending === undefined) return 'This update goes out with no advisory.';
  const { id, details, database_specific: specific } = pending;
  const introduction =
    `The advisory's severity is **${specific.severity}**. To change that, or to add Mozilla's reasons, edit ` +
    `\`${advisoryPath(id)}\` on this branch.`;
  return shortened(`${introduction}\n\n${details}`, MAX_BODY_LENGTH, 'The rest is in the changeset.');
}

async function proposeFrom(checkout: string, list: List, github: GitHub, options: ProposeOptions): Promise<string> {
  const { api, repo } = github;
  const git = gitIn(checkout, options.env);
  const branch = updateBranch(list);
  const base = await list.readSnapshot(checkout);
  const pull = await findPullRequest(github, branch);
  if (pull !== undefined) await resume(git, branch, pull);

  const { edits } = await planUpdate(checkout, list, options);
  await applyEdits(checkout, edits);
  const { edition, content } = await list.readSnapshot(checkout);
  const edit = (pull_number: number, fields: { title?: string; body?: string; state?: 'closed' }) =>
    api.request('PATCH /repos/{owner}/{repo}/pulls/{pull_number}', { ...repo, pull_number, ...fields });

  if (content === base.content) {
    if (pull === undefined) return list.upToDate;
    await edit(pull.number, { state: 'closed' });
    return `${list.upToDate} Closed ${pull.html_url}`;
  }

  const title = list.titleFor(edition);
  if (edits.length > 0) {
    await git('add', '--all');
    await git('commit', '--message', title, '--message', "The package follows Mozilla's list.");
  }
  const { isReplaced } = await push(git, branch);

  const text = { title, body: await describe(checkout, list) };
  if (pull !== undefined && !isReplaced) return `Refreshed ${(await edit(pull.number, text)).data.html_url}`;
  if (pull !== undefined) await edit(pull.number, { state: 'closed' });
  const fields = { ...repo, ...text, base: BASE_BRANCH, head: branch, draft: pull?.draft ?? false };
  return `Opened ${(await api.request('POST /repos/{owner}/{repo}/pulls', fields)).data.html_url}`;
}

/** Opens, refreshes or closes the one pull request that updates the list, and says which. */
export async function propose(
  repository: string,
  list: List,
  github: GitHub,
  options: ProposeOptions,
): Promise<string> {
  const git = gitIn(repository, options.env);
  await git('fetch', '--prune', 'origin');
  const checkout = await mkdtemp(join(tmpdir(), `${updateBranch(list)}-`));
  try {
    await git('worktree', 'add', '--detach', checkout, BASE);
    return await proposeFrom(checkout, list, github, options);
  } finally {
    await rm(checkout, { recursive: true, force: true });
    await git('worktree', 'prune');
  }
}
