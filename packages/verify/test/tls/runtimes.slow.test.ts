import { execFile } from 'node:child_process';
import { promisify } from 'node:util';
import { afterEach, expect, test } from '@jest/globals';
import { createLeaf, createRoot, daysFromNow, repositoryRoot, runtimePath } from '@x/test-pki';
import { outputOf } from '@x/test-pki/run';
import { closeServers, identity, serveSite } from '@x/test-pki/servers';
import { packageFolder } from './support/child.js';
import { scratchFolder } from './support/folder.js';
import { asRoot, distrustAfter, root } from './support/pki.js';

afterEach(closeServers);

const { folder } = scratchFolder();

test.each(['node-20', 'node-22', 'node-24', 'node-26'] as const)('the tests of TLS pass on %s', async (runtime) => {
  const jest = [
    '--experimental-vm-modules',
    'node_modules/jest/bin/jest.js',
    '--runInBand',
    'packages/verify/test/(tls/(?!differential)|cli/)',
  ];
  const options = { cwd: repositoryRoot, env: { PATH: process.env.PATH } };
  const { stderr } = await promisify(execFile)(runtimePath(runtime), jest, options);
  expect(stderr).toMatch(/Tests: .*\d{3,} passed/);
});

test.each([
  ['bun', ['--no-install', '--eval'], 'Bun'],
  ['deno', ['eval', '--no-lock', '--node-modules-dir=manual'], 'Deno'],
] as const)('%s gets the unconstrained roots alone, and no client or server', async (runtime, flags, name) => {
  const plain = createRoot();
  const sites = await Promise.all([plain, root].map((issuer) => serveSite(identity(createLeaf(issuer)))));
  const roots = [asRoot(plain), asRoot(root, distrustAfter(daysFromNow(1)))];
  const program = `
    import https from 'node:https';
    import * as ours from ${JSON.stringify(`${packageFolder}/dist/tls/index.js`)};
    const result = ours.install({ roots: ${JSON.stringify(roots)} });
    const reach = (url) => new Promise((resolve) => https.get(url, () => resolve(true)).on('error', () => resolve(false)));
    const reached = await Promise.all(${JSON.stringify(sites.map(({ url }) => url))}.map(reach));
    const names = ['createAgent', 'createFetch', 'createDispatcher', 'connect', 'verifyClients'];
    const codes = await Promise.all(names.map((name) => (async () => ours[name]({}))().catch((error) => error.code)));
    console.log(JSON.stringify({ result, reached, codes }));
    process.exit();`;
  const env = { HOME: folder, DENO_NO_UPDATE_CHECK: '1', DO_NOT_TRACK: '1' };
  const output = await outputOf(runtimePath(runtime), [...flags, program], {
    cwd: packageFolder,
    env,
  });
  expect(JSON.parse(output)).toEqual({
    result: { installed: true, reason: expect.stringContaining(`left out 1 with constraints: ${name}`) },
    reached: [true, false],
    codes: Array(5).fill('ERR_UNSUPPORTED_RUNTIME'),
  });
});
