// What follows every change upstream, to whichever list: the steps of the workflows, and then the app's.
import assert from 'node:assert/strict';
import { hasCode, messageOf } from '../errors.js';
import { CI_WORKFLOW } from '../github/merge.js';
import { BASE_BRANCH, updateBranch } from '../github/pull-requests.js';
import type { List } from '../list.js';
import type { Cast } from './cast.js';
import type { StoredAdvisory } from './github/advisories.js';
import type { Stage } from './stage.js';

async function propose({ github, upstream }: Stage, { step, say, updater }: Cast): Promise<void> {
  step('The bot opens a pull request.');
  const proposal = ['propose', ...upstream.options];
  await updater(...proposal).catch((error: unknown) => {
    if (!hasCode(error, 'ERR_MASS_REMOVAL')) throw error;
    say(`  ${messageOf(error)}\nA maintainer confirms it.`);
    return updater(...proposal, '--allow-mass-removal');
  });
  const open = github.pulls.filter(({ state }) => state === 'open');
  assert.equal(open.length, 1, 'There is not one open pull request');
  say(`\n${open.map(({ title, body }) => `${title}\n\n${body}`.replace(/^/gm, '| '))}`);
}

async function mergeAndVersion({ github, origin }: Stage, { step, updater, git }: Cast, list: List): Promise<void> {
  step('CI passes, and the bot merges and versions.');
  const head_sha = await origin('rev-parse', updateBranch(list));
  github.runs.push({ head_sha, path: `.github/workflows/${CI_WORKFLOW}`, status: 'completed', conclusion: 'success' });
  assert.match(await updater('merge'), /: merged$/);
  await git('pull', '--ff-only', 'origin', BASE_BRANCH);
  await updater('version');
  const changed = (await git('diff', '--name-only', '--', 'packages')).split('\n');
  assert.deepEqual(changed, [`${list.folder}/CHANGELOG.md`, `${list.folder}/package.json`]);
  await git('add', '--all');
  await git('commit', '--message', 'Version the packages');
  await git('push', 'origin', BASE_BRANCH);
}

/** Plays the release of what has changed upstream in `list`, and gives its advisory if it has one. */
export async function release(stage: Stage, cast: Cast, list: List): Promise<StoredAdvisory | undefined> {
  const { advisories } = stage.github;
  const earlier = advisories.length;
  await propose(stage, cast);
  await mergeAndVersion(stage, cast, list);

  cast.step('That package is published. The registry hides it for a time, and any advisory waits.');
  await cast.publish([list]);
  await cast.updater('publish-advisories');
  assert.equal(advisories.length, earlier, 'An advisory went out before its fix');
  assert.match(await cast.updater('await-release'), /^Waiting/);
  await cast.updater('publish-advisories');
  return advisories[earlier];
}

export async function auditAndFix({ step, npm }: Cast, advisory: StoredAdvisory | undefined): Promise<void> {
  step("The app's audit fails and says why, and the app takes the fix.");
  assert.ok(advisory, 'There is no advisory');
  assert.ok((await npm(['audit'], 1)).includes(advisory.summary), 'The audit does not say what changed');
  assert.match(await npm(['audit', 'fix']), /found 0 vulnerabilities/);
}
