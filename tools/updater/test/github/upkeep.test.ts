import { expect, test } from '@jest/globals';
import MarkdownIt from 'markdown-it';
import { startGitHub } from '../../src/rehearsal/github/server.js';
import { failure, temporaryFolder, updater, write } from '../fixtures.js';

test('failures of one workflow share one issue, which quotes the latest log as text', async () => {
  const [github, folder] = [await startGitHub(), temporaryFolder()];
  const report = (GITHUB_WORKFLOW, GITHUB_RUN_ID) =>
    updater(folder, ['report-failure', '--log', 'log'], { ...github.env, GITHUB_WORKFLOW, GITHUB_RUN_ID });
  await report('Update', '1');
  write(folder, 'log', 'ERR_MASS_REMOVAL\n```\n@everyone <img>');
  await report('Update', '2');
  expect(github.issues).toMatchObject([{ body: expect.stringContaining('/actions/runs/2') }]);
  expect(new MarkdownIt().parse(github.issues[0].body, {}).at(-1)).toMatchObject({
    type: 'fence',
    content: 'ERR_MASS_REMOVAL\n```\n@everyone <img>\n',
  });

  await report('Release', '3');
  github.issues[0].state = 'closed';
  await report('Update', '4');
  expect(github.issues.map(({ title }) => title.split(' ')[1])).toEqual(['Update', 'Release', 'Update']);
});

test('keep-alive enables the schedules, but not one that the owner turned off', async () => {
  const github = await startGitHub();
  github.workflows.set('release.yml', 'disabled_manually');
  await updater(temporaryFolder(), ['keep-alive'], github.env);
  expect(Object.fromEntries(github.workflows)).toEqual({ 'update.yml': 'active', 'release.yml': 'disabled_manually' });
});

test('a 403 names the permission that GitHub asks for', async () => {
  const github = await startGitHub();
  github.intercept = async () => ({
    status: 403,
    headers: { 'x-accepted-github-permissions': 'actions=write' },
    body: {},
  });
  const result = updater(temporaryFolder(), ['keep-alive'], github.env);
  await expect(result).rejects.toMatchObject(failure('ERR_PERMISSION', /permission actions: write/));
});
