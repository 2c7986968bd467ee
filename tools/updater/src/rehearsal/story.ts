import assert from 'node:assert/strict';
import { writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { parse } from '@x/nss';
import { CI_WORKFLOW } from '../github/merge.js';
import { BASE_BRANCH, UPDATE_BRANCH } from '../github/pull-requests.js';
import { readAdvisories } from '../release/advisory.js';
import { readManifest } from '../release/state.js';
import { run } from '../run.js';
import { quoted } from '../text.js';
import { installedRoots, visitSites } from './app.js';
import { castOn } from './cast.js';
import type { Lists } from './lists.js';
import { copyRepository } from './sandbox.js';
import type { Stage } from './stage.js';

/** certdata.txt does not hold its version, so the stand-in for upstream gives each list one. */
const NSS = { older: '3.1', newer: '3.2' };
const UNKNOWN_ROOT = 'UNABLE_TO_VERIFY_LEAF_SIGNATURE';

/** From a change at Mozilla to an app that has it. Throws at the first step that does not go as it should. */
export async function playStory(stage: Stage, lists: Lists, log: (text: string) => void): Promise<void> {
  const { folders, env, origin, github, upstream } = stage;
  let steps = 0;
  const step = (title: string): void => log(`\n${++steps}. ${title}`);
  const say = (text: string): void => log(text.replace(/^(?=.)/gm, '   '));
  const { updater, publish, npm } = castOn(stage, say);
  const git = (...args: string[]) => run('git', args, { cwd: folders.repository, env });
  const node = (...args: string[]) => run(process.execPath, args, { cwd: folders.app, env });

  const checkApp = async (certdata: string | Uint8Array, moment: 'before' | 'after'): Promise<void> => {
    const expected = parse(certdata).flatMap(({ sha256, constraints }) => (constraints.length === 0 ? [sha256] : []));
    assert.deepEqual(await installedRoots(node, name), expected.sort());
    say(`PEMRoots() holds exactly the list's ${expected.length} unconstrained roots.`);
    const results = await visitSites(node, name, lists.sites);
    for (const [index, { rootLabel, accepted }] of lists.sites.entries()) {
      assert.equal(results[index], accepted[moment] ? 'accepted' : UNKNOWN_ROOT, `The site under ${rootLabel}`);
      say(`Handshake with a site under ${quoted(rootLabel)}: ${accepted[moment] ? 'accepted' : 'refused'}`);
    }
  };

  step('A bundle made from the old list is published.');
  const source = { nssVersion: NSS.older, origin: upstream.certdataURL };
  await copyRepository(folders.repository, { source, roots: parse(lists.older) });
  const { name } = await readManifest(folders.repository);
  await origin('init', '--bare');
  await git('init', '--initial-branch', BASE_BRANCH);
  await git('remote', 'add', 'origin', folders.origin);
  await git('add', '--all');
  await git('commit', '--message', 'Add the old list');
  await git('push', 'origin', BASE_BRANCH);
  await publish();

  step('An app installs it.');
  await writeFile(join(folders.app, 'package.json'), '{ "name": "app", "private": true }\n');
  assert.match(await npm(['install', name]), /found 0 vulnerabilities/);
  await checkApp(lists.older, 'before');

  step('Upstream moves to the new list, and the bot opens a pull request.');
  upstream.release(lists.newer, NSS.newer);
  const proposal = ['propose', '--certdata', upstream.certdataURL];
  await updater(...proposal).catch((error: Error & { code?: string }) => {
    if (error.code !== 'ERR_MASS_REMOVAL') throw error;
    say(`  ${error.message}\nA maintainer confirms it.`);
    return updater(...proposal, '--allow-mass-removal');
  });
  say(`\n${github.pulls.map(({ title, body }) => `${title}\n\n${body}`.replace(/^/gm, '| '))}`);

  step('CI passes, and the bot merges and versions. The advisory waits for the release.');
  const head_sha = await origin('rev-parse', UPDATE_BRANCH);
  github.runs.push({ head_sha, path: `.github/workflows/${CI_WORKFLOW}`, status: 'completed', conclusion: 'success' });
  assert.match(await updater('merge'), /: merged$/);
  await git('pull', '--ff-only', 'origin', BASE_BRANCH);
  await updater('version');
  await updater('publish-advisories');
  assert.equal(github.advisories.length, 0, 'An advisory went out before its fix');

  step('The new bundle is published, and then the advisory.');
  await publish();
  await updater('publish-advisories');

  step("The app's audit fails, and names the roots.");
  const report = await npm(['audit'], 1);
  const [advisory] = await readAdvisories(folders.repository);
  assert.ok(advisory && report.includes(advisory.summary), 'The audit does not name the roots');

  step('The app takes the fix.');
  await npm(['audit', 'fix']);
  assert.match(await npm(['audit']), /found 0 vulnerabilities/);
  await checkApp(lists.newer, 'after');

  step('Run again, the bot makes no second advisory. Asked to, it deprecates the old version.');
  await updater('publish-advisories', '--deprecate');
  assert.equal(github.advisories.length, 1, 'There is a second advisory');
  assert.match(await npm(['view', `${name}@1.0.0`, 'deprecated']), /security advisory/);

  log('\nThe rehearsal passed.');
}
