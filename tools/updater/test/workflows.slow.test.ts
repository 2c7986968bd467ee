import { execFileSync } from 'node:child_process';
import { join } from 'node:path';
import { describe, expect, test } from '@jest/globals';
import { repositoryRoot } from '@x/test-pki';
import { parse } from 'yaml';
import { HELP } from '../src/cli/help.js';
import { CI_WORKFLOW, MERGED_BRANCHES } from '../src/github/merge.js';
import { SCHEDULED_WORKFLOWS } from '../src/github/upkeep.js';
import { ENVIRONMENT, RELEASE_WORKFLOW } from '../src/setup/steps.js';
import { contents, read } from './fixtures.js';

const sources = contents(join(repositoryRoot, '.github/workflows'));
const workflows = Object.fromEntries(Object.entries(sources).map(([name, text]) => [name, parse(text)]));
const [, example] = /```yaml\n(name:.*?)```/s.exec(read(repositoryRoot, 'docs/staying-current.md'));

function check(files) {
  const input = JSON.stringify(files.map(([name, content]) => ({ name, content })));
  const tsx = join(repositoryRoot, 'node_modules/.bin/tsx');
  return JSON.parse(
    execFileSync(tsx, ['tools/updater/test/check-workflow.ts'], { cwd: repositoryRoot, input, encoding: 'utf8' }),
  );
}

describe("GitHub's parser and actionlint", () => {
  const action = read(repositoryRoot, '.github/actions/setup/action.yml');

  test('find no fault in the workflows, the action, or the workflow in the docs', () => {
    const files = [...Object.entries(sources), ['action.yml', action], ['example.yml', example]];
    expect(check(files)).toEqual(files.map(() => []));
  });

  test.each([
    ['an unknown key', 'release.yml', 'environment: npm', 'enviroment: npm', /enviroment/],
    ['an unknown permission', 'release.yml', 'id-token:', 'repository-advisories:', /repository-advisories/],
    ['a job that does not exist', 'release.yml', 'needs: publish', 'needs: pubish', /pubish/],
    ['a step that does not exist', 'update.yml', 'steps.app.', 'steps.ap.', /"ap"/],
    ['a context that does not exist', 'merge.yml', 'vars.AUTO', 'var.AUTO', /Unrecognized named-value/],
    ['a bad schedule', 'update.yml', '23 5 * * *', '23 25 * * *', /cron/i],
    ['outside text in a script', 'ci.yml', 'pnpm test', `echo $\{{ github.event.pull_request.title }}`, /untrusted/],
    ['a step with no shell', 'action.yml', 'shell: bash', '', /shell/],
  ])('find %s', (_, name, good, bad, message) => {
    const [faults] = check([[name, (sources[name] ?? action).replace(good, bad)]]);
    expect(faults.join('\n')).toMatch(message);
  });
});

describe('the workflows and the updater agree', () => {
  test('on the names of workflows and branches', () => {
    const scheduled = Object.keys(workflows).filter((name) => workflows[name].on.schedule);
    expect(scheduled).toEqual(SCHEDULED_WORKFLOWS.toSorted());
    expect(workflows['merge.yml'].on.workflow_run).toMatchObject({
      workflows: [workflows[CI_WORKFLOW].name],
      branches: [...MERGED_BRANCHES.keys()],
    });
  });

  test('on the workflow and the environment that npm is told to trust, which can be started by hand', () => {
    expect(workflows[RELEASE_WORKFLOW]).toMatchObject({
      on: { workflow_dispatch: null },
      jobs: { publish: { environment: ENVIRONMENT } },
    });
  });

  test('on the commands and their options', () => {
    const calls = [
      ...Object.values(sources)
        .join('\n')
        .matchAll(/pnpm (?:--silent )?updater (\S+)(.*)/g),
    ];
    expect(calls.length).toBeGreaterThan(0);
    for (const [, command, rest] of calls) {
      for (const word of [command, ...(rest.match(/--[a-z-]+/g) ?? [])]) expect(HELP).toContain(`  ${word} `);
    }
  });
});

test('no workflow grants a write to all of its jobs, and only publishing gets an identity token', () => {
  const all = Object.values(workflows);
  for (const { permissions } of all) expect(Object.values(permissions)).not.toContain('write');
  const jobs = all.flatMap((workflow) => Object.entries(workflow.jobs));
  expect(jobs.filter(([, job]) => job.permissions?.['id-token']).map(([name]) => name)).toEqual(['publish']);
});

test('the advisories come after the wait for the registry, which is shorter than its job may take', () => {
  const { wait, advise } = workflows[RELEASE_WORKFLOW].jobs;
  expect([wait.needs, advise.needs]).toEqual(['publish', 'wait']);
  expect(Number(/await-release --minutes (\d+)/.exec(wait.steps.at(-1).run)[1])).toBeLessThan(wait['timeout-minutes']);
});

test('changesets/action is named by a whole version or a commit, since its v1 is a branch', () => {
  const references = Object.values(sources)
    .join('\n')
    .match(/(?<=changesets\/action@)\S+/g);
  expect(references.filter((each) => !/^(v\d+\.\d+\.\d+|[\da-f]{40})$/.test(each))).toEqual([]);
});

test("the workflow in the docs merges with an App's token, since its own would start no deployment", () => {
  const { steps } = parse(example).jobs.merge;
  const { id } = steps.find(({ uses }) => uses?.startsWith('actions/create-github-app-token@'));
  expect(steps.at(-1).env.GH_TOKEN).toContain(`steps.${id}.outputs.token`);
});
