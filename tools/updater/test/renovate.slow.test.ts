import { spawnSync } from 'node:child_process';
import { realpathSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { describe, expect, test } from '@jest/globals';
import { repositoryRoot, runtimePath } from '@x/test-pki';
import { serveFiles } from '@x/test-pki/servers';
import { run } from '../src/run.js';
import { cleanEnvironment, read, temporaryFolder, write } from './fixtures.js';
import { PACKAGES, withFreshReleases } from './fresh-releases.js';

const validator = realpathSync(join(repositoryRoot, '.cache/bin/renovate-config-validator'));
const preset = read(repositoryRoot, 'default.json');

function node(...args) {
  const env = { ...cleanEnvironment(), RENOVATE_X_IGNORE_RE2: 'true' };
  return spawnSync(runtimePath('node-24'), args, { cwd: temporaryFolder(), env, encoding: 'utf8' });
}

const validate = (config) =>
  node(validator, '--strict', '--no-global', write(temporaryFolder(), 'config.json', config));

describe("Renovate's validator", () => {
  test.each([
    ['the preset', preset],
    ["this repository's settings", read(repositoryRoot, '.github/renovate.json')],
    ['the example in the docs', /```json\n(.*?)```/s.exec(read(repositoryRoot, 'docs/staying-current.md'))[1]],
  ])('passes %s', (_, config) => {
    expect(validate(config)).toMatchObject({ status: 0, stdout: expect.stringContaining('validated successfully') });
  });

  test('fails a misspelt option', () => {
    const result = validate(preset.replace('minimumReleaseAge', 'minimumReleseAge'));
    expect(result).toMatchObject({ status: 1, stdout: expect.stringContaining('minimumReleseAge') });
  });
});

test("by Renovate's own rules, the preset hurries the minor releases of the two lists and nothing else", () => {
  const cautious = { minimumReleaseAge: '7 days', schedule: ['on monday'], automerge: false };
  const updates = [
    ['@x/fallback', 'minor'],
    ['@x/onecrl', 'minor'],
    ['@x/fallback', 'major'],
    ['another', 'minor'],
  ].map(([packageName, updateType]) => {
    return { ...cautious, ...JSON.parse(preset), datasource: 'npm', depName: packageName, packageName, updateType };
  });
  const script = `
    const { applyPackageRules } = await import(process.argv[1]);
    console.log(JSON.stringify(await Promise.all(JSON.parse(process.argv[2]).map((each) => applyPackageRules(each)))));
  `;
  const rules = join(dirname(validator), 'util/package-rules/index.js');
  const { stdout } = node('--input-type=module', '--eval', script, rules, JSON.stringify(updates));
  const hurried = { minimumReleaseAge: null, schedule: ['at any time'], automerge: true };
  expect(JSON.parse(stdout)).toMatchObject([hurried, hurried, cautious, cautious]);
});

test('Renovate proposes each new list at once, while minimumReleaseAge holds another package back', () =>
  withFreshReleases(async ({ registry, env, app, releaseAnew }) => {
    const cwd = app();
    await run('npm', ['install'], { cwd, env });
    await releaseAnew();
    const { files, url } = await serveFiles();
    files['/default.json'] = preset;

    /** For each package, the version that Renovate would propose now, or "held". */
    async function proposals(presets) {
      write(cwd, 'renovate.json', { extends: presets, minimumReleaseAge: '7 days' });
      const report = join(temporaryFolder(), 'report.json');
      const settings = {
        RENOVATE_X_IGNORE_RE2: 'true',
        RENOVATE_PLATFORM: 'local',
        RENOVATE_NPMRC: `registry=${registry}/`,
        RENOVATE_BASE_DIR: temporaryFolder(),
        RENOVATE_REPORT_TYPE: 'file',
        RENOVATE_REPORT_PATH: report,
      };
      await run(runtimePath('node-24'), [join(repositoryRoot, '.cache/bin/renovate')], {
        cwd,
        env: { ...env, ...settings },
      });
      const [{ deps }] = JSON.parse(read('/', report)).repositories.local.packageFiles.npm;
      const outcome = ({ newVersion, pendingChecks }) => (pendingChecks ? 'held' : newVersion);
      return PACKAGES.map((name) =>
        deps
          .find(({ depName }) => depName === name)
          .updates.map(outcome)
          .join(),
      );
    }

    expect(await proposals(['config:recommended'])).toEqual(['held', 'held', 'held']);
    expect(await proposals(['config:recommended', url('/default.json')])).toEqual(['1.1.0', '1.1.0', 'held']);
  }));
