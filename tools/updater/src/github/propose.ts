// The daily job. It works in a checkout of its own, and on top of the open pull request if there is one, so that a
// maintainer's edits stay, and a refusal that a maintainer has overridden does not come back the next day.
import { mkdtemp, rm } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { UpdaterError } from '../errors.js';
import { advisoryPath } from '../release/advisory.js';
import { readReleaseState } from '../release/state.js';
import { compareRoots } from '../roots/changes.js';
import { readSnapshot } from '../roots/snapshot.js';
import { run } from '../run.js';
import { shortened } from '../text.js';
import { type UpdateOptions, update } from '../update.js';
import { type GitHub, MAX_BODY_LENGTH } from './client.js';
import { BASE_BRANCH, findPullRequest, type PullRequest, UPDATE_BRANCH } from './pull-requests.js';

const BOT = { name: 'github-actions[bot]', email: '41898282+github-actions[bot]@users.noreply.github.com' };
const BASE = `origin/${BASE_BRANCH}`;
const PROPOSAL = `origin/${UPDATE_BRANCH}`;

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
async function resume(git: Git, pull: PullRequest): Promise<void> {
  await git('reset', '--hard', PROPOSAL);
  try {
    await git('merge', '--no-edit', BASE);
  } catch (cause) {
    const authors = await git('log', '--format=%ae', `${BASE}..${PROPOSAL}`);
    if (authors.split('\n').some((author) => author !== BOT.email)) {
      const message = `${pull.html_url} has a maintainer's commits and conflicts with ${BASE_BRANCH}. Resolve it or close it.`;
      throw new UpdaterError('ERR_CONFLICT', message, { cause });
    }
    await git('reset', '--hard', BASE);
  }
}

async function describe(checkout: string): Promise<string> {
  const { pending } = await readReleaseState(checkout);
  if (pending === undefined) return 'These roots go out with no advisory.';
  const { id, details, database_specific: specific } = pending;
  const introduction =
    `The advisory's severity is **${specific.severity}**. To change that, or to add Mozilla's reasons, edit ` +
    `\`${advisoryPath(id)}\` on this branch.`;
  return shortened(`${introduction}\n\n${details}`, MAX_BODY_LENGTH, 'The rest is in the changeset.');
}

async function proposeFrom(checkout: string, github: GitHub, options: ProposeOptions): Promise<string> {
  const { api, repo } = github;
  const git = gitIn(checkout, options.env);
  const base = await readSnapshot(checkout);
  const pull = await findPullRequest(github, UPDATE_BRANCH);
  if (pull !== undefined) await resume(git, pull);

  const { edits } = await update(checkout, options);
  const { source, roots } = await readSnapshot(checkout);
  const edit = (pull_number: number, fields: { title?: string; body?: string; state?: 'closed' }) =>
    api.request('PATCH /repos/{owner}/{repo}/pulls/{pull_number}', { ...repo, pull_number, ...fields });

  if (compareRoots(base.roots, { roots, distrusted: [] }, options.now).length === 0) {
    if (pull === undefined) return 'The roots are up to date.';
    await edit(pull.number, { state: 'closed' });
    return `The roots are up to date. Closed ${pull.html_url}`;
  }

  const title = `Update the roots to NSS ${source.nssVersion}`;
  if (edits.length > 0) {
    await git('add', '--all');
    await git('commit', '--message', title, '--message', 'Mozilla has changed its list.');
  }
  await git('push', '--force-with-lease', 'origin', `HEAD:refs/heads/${UPDATE_BRANCH}`);

  const text = { title, body: await describe(checkout) };
  if (pull !== undefined) return `Refreshed ${(await edit(pull.number, text)).data.html_url}`;
  const fields = { ...repo, ...text, base: BASE_BRANCH, head: UPDATE_BRANCH };
  return `Opened ${(await api.request('POST /repos/{owner}/{repo}/pulls', fields)).data.html_url}`;
}

/** Opens, refreshes or closes the one pull request that updates the roots, and says which. */
export async function propose(repository: string, github: GitHub, options: ProposeOptions): Promise<string> {
  const git = gitIn(repository, options.env);
  await git('fetch', '--prune', 'origin');
  const checkout = await mkdtemp(join(tmpdir(), 'update-roots-'));
  try {
    await git('worktree', 'add', '--detach', checkout, BASE);
    return await proposeFrom(checkout, github, options);
  } finally {
    await rm(checkout, { recursive: true, force: true });
    await git('worktree', 'prune');
  }
}
