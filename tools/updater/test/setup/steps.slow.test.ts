import { join } from 'node:path';
import { expect, test } from '@jest/globals';
import { repositoryRoot, runtimePath } from '@x/test-pki';
import { serveFiles } from '@x/test-pki/servers';
import { configureNpm } from '../../src/rehearsal/sandbox.js';
import { run } from '../../src/run.js';
import { CHECK_STEP, setUpSteps } from '../../src/setup/steps.js';
import { cleanEnvironment } from '../fixtures.js';

const steps = setUpSteps({ repo: 'acme/roots', packages: ['@acme/one'] });

test('every line is one that a shell can read', async () => {
  const script = [...Object.values(steps), CHECK_STEP].flatMap(({ lines }) => lines).join('\n');
  await expect(run('sh', ['-nc', script], { cwd: '/', env: cleanEnvironment() })).resolves.toBe('');
});

test('npm takes the command for a trusted publisher, and reads it as one that may publish', async () => {
  const [, ...args] = steps.trustedPublishers.lines.find((line) => line.startsWith('npm trust')).split(' ');
  const clean = cleanEnvironment();
  const env = { ...clean, ...(await configureNpm(clean.HOME, (await serveFiles()).url(''))) };
  const npm = join(repositoryRoot, '.cache/bin/npm-12');
  const output = await run(runtimePath('node-24'), [npm, ...args, '--dry-run', '--json'], { cwd: clean.HOME, env });
  expect(JSON.parse(output)).toEqual({
    package: '@acme/one',
    file: 'release.yml',
    repository: 'acme/roots',
    environment: 'npm',
    permissions: ['createPackage'],
  });
});
