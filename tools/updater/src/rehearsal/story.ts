// From changes at Mozilla to an app that has them. Each act throws at the first step that does not go as it should.
import assert from 'node:assert/strict';
import { writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { parse } from '@x/nss';
import { parseDump } from '../blocks/dump.js';
import { ONECRL } from '../blocks/list.js';
import { BASE_BRANCH } from '../github/pull-requests.js';
import { LISTS } from '../lists.js';
import { readManifest } from '../manifests.js';
import { isBundled, withBundleDays } from '../roots/bundle.js';
import type { Root } from '../roots/constraints.js';
import { ROOTS } from '../roots/list.js';
import { quoted } from '../text.js';
import { evaluate, followRemedy, installedRoots, visitSites } from './app.js';
import { type Cast, castOn } from './cast.js';
import { type Lists, type Moment, makeDumps } from './lists.js';
import { auditAndFix, release } from './release.js';
import { copyRepository } from './sandbox.js';
import type { Stage } from './stage.js';

/** certdata.txt does not hold its version, so the stand-in for upstream gives each list one. */
const NSS = { older: '3.1', newer: '3.2' };
const UNKNOWN_ROOT = 'UNABLE_TO_VERIFY_LEAF_SIGNATURE';
const DAYS_UNTIL_LATER = 400;

interface Story {
  readonly stage: Stage;
  readonly cast: Cast;
  readonly lists: Lists;
  readonly dumps: ReturnType<typeof makeDumps>;
  readonly names: { readonly roots: string; readonly onecrl: string };
  /** The roots of the first bundle. */
  readonly first: readonly Root[];
}

async function checkRoots({ stage, cast, lists, names, first }: Story, moment: Moment): Promise<void> {
  const roots = moment === 'before' ? first : withBundleDays(first, parse(lists.newer), stage.clock.now());
  const expected = roots.filter(({ constraints }) => isBundled(constraints)).map(({ sha256 }) => sha256);
  assert.deepEqual(await installedRoots(stage, names.roots), expected.sort());
  cast.say(`PEMRoots() holds the right ${expected.length} of the list's ${roots.length} roots.`);
  const results = await visitSites(stage, names.roots, lists.sites, { option: 'ca: PEMRoots()' });
  for (const [index, { rootLabel, accepted }] of lists.sites.entries()) {
    const isAccepted = accepted.includes(moment);
    assert.equal(results[index], isAccepted ? 'accepted' : UNKNOWN_ROOT, `The site under ${rootLabel}`);
    cast.say(`Handshake with a site under ${quoted(rootLabel)}: ${isAccepted ? 'accepted' : 'refused'}`);
  }
}

/** `lost` is the moment after which the site in question is refused. */
async function keepRoot({ stage, cast, lists, names }: Story, lost: Moment): Promise<void> {
  const remedy = await followRemedy(stage, names.roots, stage.github.advisories.at(-1)?.description ?? '');
  const site = lists.sites.find(({ accepted }) => accepted.at(-1) === lost);
  assert.ok(remedy || !site, 'The advisory does not say how to keep a root');
  if (remedy === undefined) return;
  cast.step('The app needs the root that left, and does what the advisory says.');
  cast.say(remedy.commands.replace(/^/gm, '$ '));
  if (site === undefined) return;
  for (const [way, trust] of remedy.ways) {
    assert.deepEqual(await visitSites(stage, names.roots, [site], trust), ['accepted'], way);
    cast.say(`Handshake with a site under ${quoted(site.rootLabel)}, with ${way}: accepted`);
  }
}

async function begin(stage: Stage, cast: Cast, lists: Lists): Promise<Story> {
  const { folders, origin, upstream, clock } = stage;
  const { step, git, npm } = cast;
  step('Packages made from the old lists are published.');
  const [first, dumps] = [withBundleDays([], parse(lists.older), clock.now()), makeDumps()];
  const { lastModified, records } = parseDump(Buffer.from(dumps.first), 'The first dump');
  upstream.releaseOneCRL(dumps.first);
  await copyRepository(
    folders.repository,
    { source: { nssVersion: NSS.older, origin: 'A rehearsal' }, roots: first },
    { source: { lastModified, origin: 'A rehearsal' }, blocks: records.map(({ block }) => block) },
  );
  await origin('init', '--bare');
  await git('init', '--initial-branch', BASE_BRANCH);
  await git('remote', 'add', 'origin', folders.origin);
  await git('add', '--all');
  await git('commit', '--message', 'Add the old lists');
  await git('push', 'origin', BASE_BRANCH);
  await cast.publish(LISTS);
  await cast.updater('await-release');

  step('An app installs them.');
  const nameOf = async (folder: string): Promise<string> => (await readManifest(folders.repository, folder)).name;
  const names = { roots: await nameOf(ROOTS.folder), onecrl: await nameOf(ONECRL.folder) };
  await writeFile(join(folders.app, 'package.json'), '{ "name": "app", "private": true }\n');
  assert.match(await npm(['install', names.roots, names.onecrl]), /found 0 vulnerabilities/);
  return { stage, cast, lists, dumps, names, first };
}

async function changeRoots(story: Story): Promise<void> {
  const { stage, cast, lists, names } = story;
  await checkRoots(story, 'before');
  cast.step('Mozilla changes its roots.');
  stage.upstream.releaseRoots(lists.newer, NSS.newer);
  await auditAndFix(cast, await release(stage, cast, ROOTS));
  await checkRoots(story, 'after');

  cast.step('Run again, the bot makes no second advisory. Asked to, it deprecates the old version.');
  await cast.updater('publish-advisories', '--deprecate');
  assert.equal(stage.github.advisories.length, 1, 'There is a second advisory');
  assert.match(await cast.npm(['view', `${names.roots}@1.0.0`, 'deprecated']), /security advisory/);
  await keepRoot(story, 'before');
}

async function changeOneCRL({ stage, cast, dumps, names }: Story): Promise<void> {
  const checkBlocks = async (count: number): Promise<void> => {
    assert.equal(await evaluate(stage, names.onecrl, 'blocked().length'), String(count));
    cast.say(`The length of blocked() is ${count}.`);
  };
  cast.step('Mozilla blocks a certificate.');
  stage.upstream.releaseOneCRL(dumps.longer);
  await auditAndFix(cast, await release(stage, cast, ONECRL));
  await checkBlocks(2);

  cast.step('Mozilla drops an old record from OneCRL.');
  stage.upstream.releaseOneCRL(dumps.cleaned);
  assert.equal(await release(stage, cast, ONECRL), undefined, 'A clean-up has an advisory');
  cast.step('There is no advisory. The app has the release with its next update.');
  assert.match(await cast.npm(['update']), /found 0 vulnerabilities/);
  await checkBlocks(1);
}

async function letTimePass(story: Story): Promise<void> {
  const { stage, cast } = story;
  cast.step(`${DAYS_UNTIL_LATER} days pass, and with them the last day of the dated root. Mozilla changes nothing.`);
  await stage.clock.wait(DAYS_UNTIL_LATER * 86_400_000);
  await auditAndFix(cast, await release(stage, cast, ROOTS));
  await checkRoots(story, 'later');
  await keepRoot(story, 'after');
}

/** A short story ends after the first release of the roots. */
export async function playStory(
  stage: Stage,
  lists: Lists,
  isShort: boolean,
  log: (text: string) => void,
): Promise<void> {
  const story = await begin(stage, castOn(stage, log), lists);
  for (const act of isShort ? [changeRoots] : [changeRoots, changeOneCRL, letTimePass]) await act(story);
  log('\nThe rehearsal passed.');
}
