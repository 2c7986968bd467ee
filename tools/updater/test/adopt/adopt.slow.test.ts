import { spawnSync } from 'node:child_process';
import { cpSync, existsSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from '@jest/globals';
import { daysFromNow, repositoryRoot } from '@x/test-pki';
import { BLOCKS_PATH, formatBlocks, readBlocks } from '../../src/blocks/snapshot.js';
import { withBundleDays } from '../../src/roots/bundle.js';
import { formatSnapshot, readSnapshot, SNAPSHOT_PATH } from '../../src/roots/snapshot.js';
import { read, temporaryFolder, write } from '../fixtures.js';

const [ourScope] = JSON.parse(read(repositoryRoot, 'packages/fallback/package.json')).name.split('/');
/** Longer than ours and sorted elsewhere, so that lines must be wrapped and imports moved. */
const SCOPE = `@an-adopted-${ourScope.slice(1)}-scope`;

/** As in a clone, but offline: pnpm's store has all that the lockfile names. */
function runIn(cwd, program, ...args) {
  const { SLOW_TESTS, NO_SKIPS, JEST_WORKER_ID, ...inherited } = process.env;
  const env = { ...inherited, npm_config_offline: 'true', npm_config_update_notifier: 'false' };
  const { status, stdout, stderr } = spawnSync(program, args, { cwd, env, encoding: 'utf8', maxBuffer: 2 ** 28 });
  return { status, output: stdout + stderr };
}

function succeed(cwd, ...command) {
  const { status, output } = runIn(cwd, ...command);
  if (status !== 0) throw new Error(`${command.join(' ')} ended with ${status}:\n${output}`);
  return output;
}

/** With the changes that are not committed yet. */
function clone() {
  const folder = join(temporaryFolder(), 'clone');
  const files = succeed(repositoryRoot, 'git', 'ls-files', '-z', '--cached', '--others', '--exclude-standard').split(
    '\0',
  );
  for (const file of files.filter((each) => each && existsSync(join(repositoryRoot, each)))) {
    cpSync(join(repositoryRoot, file), join(folder, file), { verbatimSymlinks: true });
  }
  succeed(folder, 'git', 'init');
  succeed(folder, 'git', 'add', '--all');
  succeed(
    folder,
    'git',
    '-c',
    'user.name=ci',
    '-c',
    'user.email=ci@example.invalid',
    'commit',
    '--no-gpg-sign',
    '-m',
    'Clone',
  );
  succeed(folder, 'pnpm', 'install', '--frozen-lockfile');
  return folder;
}

/** A red CI stops the bot, so no test may lean on what today's lists hold. */
async function moveLists(folder) {
  const { source, roots } = await readSnapshot(folder);
  const [first, , ...rest] = roots.filter(({ constraints }) => constraints.length === 0);
  const dated = { ...first, constraints: [{ kind: 'distrust-after', date: daysFromNow(100).toISOString() }] };
  const next = withBundleDays(roots, [dated, ...rest], new Date());
  write(folder, SNAPSHOT_PATH, formatSnapshot({ source: { ...source, nssVersion: '3.999' }, roots: next }));
  const oneCRL = await readBlocks(folder);
  write(folder, BLOCKS_PATH, formatBlocks({ ...oneCRL, blocks: oneCRL.blocks.filter((_, index) => index % 2 === 0) }));
}

test('an adopted clone passes lint, types, the tests and the rehearsal, also with other lists and versions', async () => {
  const folder = clone();
  for (const names of [['--scope', 'Acme', '--repo', 'acme/roots'], ['--scope', SCOPE, '--repo', 'acme; ls'], []]) {
    expect(runIn(folder, 'pnpm', 'adopt', ...names)).toMatchObject({
      status: 2,
      output: expect.stringContaining('ERR_USAGE'),
    });
  }
  succeed(folder, 'git', 'diff', '--exit-code');

  const steps = succeed(folder, 'pnpm', 'adopt', '--scope', SCOPE, '--repo', 'https://github.com/Acme/roots.git');
  expect(steps).toMatch(
    new RegExp(`changeset publish.*BOT_CLIENT_ID.*trust github ${SCOPE}/onecrl .*--repo Acme/roots .*pr merge`, 's'),
  );
  expect(runIn(folder, 'git', 'grep', '-InE', `${ourScope}(/|\\\\|%2f)[a-z/]|github.{1,5}OWNER/REPO`).output).toBe('');
  succeed(folder, 'pnpm', 'lint');
  succeed(folder, 'pnpm', 'typecheck');

  await moveLists(folder);
  succeed(folder, 'pnpm', 'updater', 'version');
  succeed(folder, 'pnpm', 'install', '--frozen-lockfile');
  succeed(folder, 'pnpm', 'lint');
  expect(succeed(folder, 'pnpm', 'test', '--verbose')).toMatch(/PASS .*rehearsal\/story\.test\.ts/);
}, 3_600_000);
