import { describe, expect, test } from '@jest/globals';
import { serveFiles } from '@x/test-pki/servers';
import { runCommand } from '../../src/cli/commands.js';
import { stageClock } from '../../src/rehearsal/clock.js';
import { startGitHub } from '../../src/rehearsal/github/server.js';
import { contents, temporaryFolder, write } from '../fixtures.js';

const NOW = new Date('2027-01-01T00:00:00Z');
const url = 'git+https://github.com/example/roots.git';
const byHand = { repository: { url }, _npmUser: { name: 'owner' } };
const byWorkflow = { repository: { url }, _npmUser: { trustedPublisher: { id: 'github' } } };

/** A set-up that is complete. */
async function setUp() {
  const [folder, github, registry] = [temporaryFolder(), await startGitHub(), await serveFiles()];
  const manifest = (name, repository) =>
    write(folder, `packages/${name}/package.json`, { name: `@own/${name}`, version: '1.0.1', repository });
  const publish = (name, versions) =>
    Object.assign(registry.files, { [`/@own%2f${name}`]: versions && JSON.stringify({ versions }) });
  for (const name of ['one', 'two']) {
    manifest(name, { url, directory: `packages/${name}` });
    publish(name, { '1.0.0': byHand, '1.0.1': byWorkflow });
  }
  const { settings, workflows } = github;
  for (const file of ['ci', 'merge', 'release', 'update']) workflows.set(`${file}.yml`, 'active');
  settings.hasPrivateReports = true;
  settings.environments.set('npm', ['main']);
  settings.variables.set('BOT_CLIENT_ID', 'Iv1');
  settings.secrets.set('BOT_PRIVATE_KEY', '2026-01-01T00:00:00Z');
  const env = { ...github.env, GITHUB_REPOSITORY: undefined };

  async function doctor() {
    const lines = [];
    const context = {
      repository: folder,
      env,
      clock: { ...stageClock(), now: () => NOW },
      log: (line) => lines.push(line),
    };
    const code = await runCommand(['doctor', '--registry', registry.url('/')], context).catch((error) => error.code);
    const having = (status) => lines.filter((line) => line.startsWith(`${status} `));
    return {
      code,
      text: lines.join('\n'),
      missing: having('missing'),
      unseen: having('cannot see').join('\n'),
      failed: having('failed'),
    };
  }
  return { folder, github, registry, settings, workflows, env, manifest, publish, doctor };
}

describe('doctor', () => {
  test('passes a complete set-up, says what it cannot see, and only reads', async () => {
    const { folder, github, settings, doctor } = await setUp();
    const [before, methods] = [contents(folder), new Set()];
    settings.secrets.set('NPM_DEPRECATE_TOKEN', '2026-12-01T00:00:00Z');
    github.intercept = (request, answer) => methods.add(request.split(' ')[0]) && answer();
    expect(await doctor()).toMatchObject({
      code: undefined,
      missing: [],
      unseen: expect.stringMatching(/App is installed.*npm trust list/s),
      text: expect.stringMatching(/^off +AUTO_MERGE.*NPM_DEPRECATE_TOKEN expires by 2027-03-01/ms),
    });
    expect([[...methods], contents(folder)]).toEqual([['GET'], before]);
  });

  test.each([
    ['a manifest with no folder', ({ manifest }) => manifest('two', url), /pnpm adopt .*--repo example\/roots/],
    ['no repository', ({ settings }) => delete settings.repository, /gh repo create example\/roots --public/],
    [
      'other capitals',
      ({ settings }) => Object.assign(settings.repository, { full_name: 'Example/Roots' }),
      /--repo Example\/Roots/,
    ],
    ['a private repository', ({ settings }) => Object.assign(settings.repository, { private: true }), /Make it public/],
    [
      'another default branch',
      ({ settings }) => Object.assign(settings.repository, { default_branch: 'master' }),
      /--default-branch main/,
    ],
    ['no issues', ({ settings }) => Object.assign(settings.repository, { has_issues: false }), /--enable-issues/],
    [
      'no squash merges',
      ({ settings }) => Object.assign(settings.repository, { allow_squash_merge: false }),
      /--enable-squash-merge/,
    ],
    [
      'no private reports',
      ({ settings }) => Object.assign(settings, { hasPrivateReports: false }),
      /PUT .*private-vuln/,
    ],
    [
      'a workflow that is off',
      ({ workflows }) => workflows.set('update.yml', 'disabled_fork'),
      /gh workflow enable update.yml/,
    ],
    ['a workflow that is not there', ({ workflows }) => workflows.delete('merge.yml'), /git push/],
    ['no environment', ({ settings }) => settings.environments.clear(), /PUT .*environments\/npm/],
    ['an environment for any branch', ({ settings }) => settings.environments.set('npm', null), /-f name=main/],
    [
      'an environment for two branches',
      ({ settings }) => settings.environments.set('npm', ['main', '*']),
      /not for main alone/,
    ],
    ['no client ID', ({ settings }) => settings.variables.clear(), /gh variable set BOT_CLIENT_ID/],
    ['no key', ({ settings }) => settings.secrets.clear(), /gh secret set BOT_PRIVATE_KEY/],
    [
      'an old token',
      ({ settings }) => settings.secrets.set('NPM_DEPRECATE_TOKEN', '2026-10-01T00:00:00Z'),
      /expired by 2026-12-30.*stage only/s,
    ],
    ['a package that is not published', ({ publish }) => publish('two'), /changeset publish.*trust github @own\/two/s],
    ["a stranger's package", ({ publish }) => publish('two', { '9.0.0': {} }), /does not name example\/roots/],
    [
      'a package that only a person has published',
      ({ publish }) => publish('two', { '1.0.0': byHand }),
      /stage\.\n.*trust github @own\/two .*--allow-publish.*\n +gh pr merge/,
    ],
  ])('finds %s, and nothing else', async (_, spoil, cure) => {
    const world = await setUp();
    spoil(world);
    expect(await world.doctor()).toMatchObject({
      code: 'ERR_SETUP',
      missing: [expect.any(String)],
      failed: [],
      text: expect.stringMatching(cure),
    });
  });

  test('without a token, does not call missing what it may not see', async () => {
    const { env, doctor } = await setUp();
    env.GITHUB_TOKEN = undefined;
    expect(await doctor()).toMatchObject({
      code: undefined,
      missing: [],
      unseen: expect.stringMatching(/Squash.*variables.*secrets/s),
    });
  });

  test('before adoption, says so and asks GitHub nothing', async () => {
    const { github, manifest, doctor } = await setUp();
    for (const name of ['one', 'two']) manifest(name);
    github.intercept = async () => ({ status: 500 });
    expect(await doctor()).toMatchObject({
      code: 'ERR_SETUP',
      missing: [expect.stringContaining('pnpm adopt')],
      failed: [],
    });
  });

  test.each([
    ['GitHub is down', ({ github }) => Object.assign(github, { intercept: async () => ({ status: 503 }) }), /503/],
    ['the token is wrong', ({ env }) => Object.assign(env, { GITHUB_TOKEN: 'wrong' }), /Bad credentials/],
    [
      'the registry sends a page',
      ({ registry }) => Object.assign(registry.files, { '/@own%2fone': '<h1>Back soon</h1>' }),
      /@own\/one/,
    ],
  ])('fails, and calls nothing missing, when %s', async (_, spoil, reason) => {
    const world = await setUp();
    spoil(world);
    expect(await world.doctor()).toMatchObject({
      code: 'ERR_SETUP',
      missing: [],
      failed: [expect.stringMatching(reason)],
    });
  });
});
