import { spawnSync } from 'node:child_process';
import { realpathSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { describe, expect, test } from '@jest/globals';
import { repositoryRoot, runtimePath } from '@x/test-pki';
import { cleanEnvironment, read, temporaryFolder, write } from './fixtures.js';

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

test("by Renovate's own rules, the preset hurries the bundle's minor releases and nothing else", () => {
  const { name } = JSON.parse(read(repositoryRoot, 'packages/fallback/package.json'));
  const cautious = { minimumReleaseAge: '7 days', schedule: ['on monday'], automerge: false };
  const updates = [
    [name, 'minor'],
    [name, 'major'],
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
  expect(JSON.parse(stdout)).toMatchObject([hurried, cautious, cautious]);
});
