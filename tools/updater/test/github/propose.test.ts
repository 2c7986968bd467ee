import { chmodSync } from 'node:fs';
import { describe, expect, test } from '@jest/globals';
import { hasCommand } from '@x/test-pki';
import { connect } from '../../src/github/client.js';
import { propose } from '../../src/github/propose.js';
import { startGitHub } from '../../src/rehearsal/github/server.js';
import { ROOTS } from '../../src/roots/list.js';
import { run } from '../../src/run.js';
import {
  BLOCKED,
  certdataFile,
  certdataOf,
  cleanEnvironment,
  dumpFile,
  editAdvisory,
  entry,
  failure,
  makeRepository,
  temporaryFolder,
  updateOptions,
  updater,
  updateTo,
  write,
} from '../fixtures.js';

const [a, b, c] = [entry('Root A'), entry('Root B'), entry('Root C')];
const describeWithGit = hasCommand('git', 'pull requests') ? describe : describe.skip;

async function setUp(entries = [a]) {
  const [repository, bare, env] = [makeRepository(entries), temporaryFolder(), cleanEnvironment()];
  const [git, origin] = [repository, bare].map(
    (cwd) =>
      (...args) =>
        run('git', args, { cwd, env }),
  );
  const push = async (branch) => {
    await git('add', '--all');
    await git('commit', '--message', 'A change by a maintainer');
    await git('push', 'origin', `HEAD:${branch}`);
  };
  await origin('init', '--bare');
  await git('init', '--initial-branch', 'main');
  await git('remote', 'add', 'origin', bare);
  await push('main');
  const github = await startGitHub(origin);
  return {
    repository,
    bare,
    git,
    origin,
    github,
    push,
    daily: (list, options?) =>
      propose(repository, ROOTS, connect(github.env), updateOptions(list, { ...options, env })),
    merge: () => updater(repository, ['merge'], github.env),
    proposedAdvisory: async () => JSON.parse(await origin('show', 'update-roots:advisories/x_roots-1.1.0.json')),
    async onBranch(branch, edit) {
      await git('checkout', branch);
      await edit();
      await push(branch);
      await git('checkout', 'main');
    },
    async finishCI(conclusion, branch = 'update-roots') {
      const head_sha = await origin('rev-parse', branch);
      github.runs.push({ head_sha, path: '.github/workflows/ci.yml', status: 'completed', conclusion });
    },
  };
}

describeWithGit('propose', () => {
  test('keeps one pull request in step with upstream, and leaves the checkout alone', async () => {
    const { git, origin, github, daily } = await setUp();
    expect(await daily([a])).toBe('The roots are up to date.');
    expect(await daily([])).toMatch(/^Opened/);
    const commit = await origin('rev-parse', 'update-roots');

    await daily([], { now: new Date(Date.now() + 86_400_000) });
    expect(await origin('rev-parse', 'update-roots')).toBe(commit);

    await daily([b], { nssVersion: '3.102' });
    expect(github.pulls).toMatchObject([
      { state: 'open', title: 'Update the roots to NSS 3.102', body: expect.stringMatching(/Root A.*Root B/s) },
    ]);

    expect(await daily([a], { nssVersion: '3.103' })).toMatch(/Closed/);
    expect(github.pulls).toMatchObject([{ state: 'closed' }]);
    expect(await git('status', '--short', '--branch')).toBe('## main');
    expect((await git('worktree', 'list')).split('\n')).toHaveLength(1);
  });

  test("keeps a maintainer's edit, and an override of a refusal", async () => {
    const { repository, github, daily, onBranch, proposedAdvisory } = await setUp([a, b, c]);
    await expect(daily([])).rejects.toMatchObject(failure('ERR_MASS_REMOVAL'));
    expect(github.pulls).toEqual([]);
    await daily([], { allowMassRemoval: true });
    await onBranch('update-roots', () =>
      editAdvisory(repository, '1.1.0', (each) => Object.assign(each.database_specific, { severity: 'high' })),
    );
    await daily([entry('Root D')]);
    expect(await proposedAdvisory()).toMatchObject({
      summary: expect.stringContaining('Root D'),
      database_specific: { severity: 'high' },
    });
  });

  test("redoes its own work after a conflict with main, but not a maintainer's", async () => {
    const { repository, daily, onBranch, proposedAdvisory } = await setUp();
    await daily([a, b]);
    await onBranch('main', () => updateTo(repository, [a, c]));
    await daily([a, b, c]);
    expect((await proposedAdvisory()).summary).toMatch(/added "Root B", "Root C"$/);

    await onBranch('update-roots', () => write(repository, 'note.md', 'Mine'));
    await onBranch('main', () => updateTo(repository, [c]));
    await expect(daily([b, c])).rejects.toMatchObject(failure('ERR_CONFLICT'));
  });

  test('releases an undoing of the last update, if that update has gone out meanwhile', async () => {
    const { repository, origin, daily, onBranch } = await setUp();
    await onBranch('main', () => updateTo(repository, [a, b]));
    await daily([a]);
    await onBranch('main', () => updater(repository, ['version']));
    await daily([a]);
    expect(await origin('ls-tree', '-r', '--name-only', 'update-roots', 'advisories')).toMatch(/1\.1\.0.*1\.2\.0/s);
    expect(await origin('show', 'update-roots:.changeset/roots-1.2.0.md')).toMatch(/Removed.*Root B/s);
  });

  test('moves its commits to a new pull request if GitHub will not let the branch pass a changed workflow', async () => {
    const { repository, bare, origin, github, daily, onBranch } = await setUp([a, b, c]);
    await daily([], { allowMassRemoval: true });
    github.pulls[0].draft = true;
    await onBranch('main', () => write(repository, '.github/workflows/ci.yml', 'name: CI'));
    const hook = `#!/bin/sh
      case "$2 $3" in *00000000000000000000*) exit 0 ;; esac
      git diff --quiet "$2" "$3" -- .github/workflows && exit 0
      echo 'refusing to allow a GitHub App to create or update workflow without \`workflows\` permission'; exit 1`;
    chmodSync(write(bare, 'hooks/update', hook), 0o755);
    expect(await daily([])).toMatch(/^Opened/);
    expect(github.pulls).toMatchObject([{ state: 'closed' }, { state: 'open', draft: true }]);
    expect(await origin('rev-list', 'update-roots..main')).toBe('');
  });

  test('gives each list a pull request of its own, which trouble with the other does not hold back', async () => {
    const { repository, github, merge, finishCI } = await setUp();
    const both = (certdata) =>
      updater(
        repository,
        [
          'propose',
          '--certdata',
          certdataFile(certdata),
          '--nss-version',
          '3.101',
          '--onecrl',
          dumpFile([BLOCKED, b.root]),
        ],
        github.env,
      );
    await expect(both('<h1>Back soon</h1>')).rejects.toMatchObject(failure('ERR_BAD_CERTDATA'));
    expect(github.pulls).toMatchObject([{ branch: 'update-onecrl', title: 'Update OneCRL to 2026-02-01' }]);

    expect(await both(certdataOf([]))).toMatch(/^Opened.*\nRefreshed/);
    await finishCI('failure');
    await finishCI('success', 'update-onecrl');
    await expect(merge()).rejects.toMatchObject(failure('ERR_CI_FAILED'));
    expect(github.pulls.map(({ state }) => state)).toEqual(['closed', 'open']);
  });

  test('opens the pull request after a crash that followed the push', async () => {
    const { github, daily } = await setUp();
    github.intercept = async (request, answer) => (request.startsWith('POST') ? { status: 502 } : answer());
    await expect(daily([])).rejects.toMatchObject(failure('ERR_GITHUB'));
    github.intercept = (_, answer) => answer();
    expect(await daily([])).toMatch(/^Opened/);
  });
});

describeWithGit('merge', () => {
  test('merges only when CI has passed on the latest commit, and not a draft', async () => {
    const { origin, github, daily, merge, finishCI } = await setUp();
    await daily([]);
    await finishCI('success');
    await daily([b]);
    expect(await merge()).toMatch(/waiting for CI$/m);
    await finishCI('failure');
    await expect(merge()).rejects.toMatchObject(failure('ERR_CI_FAILED'));
    await finishCI('success');
    github.pulls[0].draft = true;
    expect(await merge()).toMatch(/draft$/m);
    github.pulls[0].draft = false;
    expect(await merge()).toMatch(/merged$/);
    expect(await origin('show', 'main:packages/fallback/snapshot.json')).toContain(b.root.sha256);
  });

  test('passes over a release that main has left behind, and merges the update', async () => {
    const { repository, git, github, daily, merge, finishCI, onBranch } = await setUp();
    const branch = 'changeset-release/main';
    await onBranch('main', () => updateTo(repository, [a, b]));
    await git('branch', branch);
    await onBranch(branch, () => updater(repository, ['version']));
    github.pulls.push({ number: 1, state: 'open', title: 'Version the packages', base: 'main', branch });
    await finishCI('success', branch);
    await onBranch('main', () => updateTo(repository, [a]));
    await daily([a, c]);
    await finishCI('success');
    expect(await merge()).toMatch(/behind main\nupdate-roots: merged$/);
  });

  test('does not merge a branch that moves at the last moment', async () => {
    const { repository, github, daily, merge, finishCI, onBranch } = await setUp();
    await daily([]);
    await finishCI('success');
    github.intercept = async (request, answer) => {
      if (request.startsWith('PUT')) await onBranch('update-roots', () => write(repository, 'late.js', ''));
      return answer();
    };
    await expect(merge()).rejects.toMatchObject(failure('ERR_GITHUB', /409/));
  });

  test.each([
    ['merges a release of the two lists alone', false, /merged$/],
    ["leaves a release that holds a maintainer's work", true, /left to a maintainer.*feature\.md/],
  ])('%s', async (_, hasFeature, outcome) => {
    const { repository, git, github, merge, finishCI, onBranch } = await setUp();
    const branch = 'changeset-release/main';
    await onBranch('main', async () => {
      await updateTo(repository, []);
      await updater(repository, ['update', '--onecrl', dumpFile([b.root])]);
      if (hasFeature) write(repository, '.changeset/feature.md', '---\n"@x/fallback": minor\n---\n\nA feature.\n');
    });
    await git('branch', branch);
    await onBranch(branch, () => updater(repository, ['version']));
    github.pulls.push({ number: 1, state: 'open', title: 'Version the packages', base: 'main', branch });
    await finishCI('success', branch);
    expect(await merge()).toMatch(outcome);
  });
});
