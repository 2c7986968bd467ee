import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { PEMRoots } from '@x/fallback';
import { createLeaf, createRoot, repositoryRoot } from '@x/test-pki';
import { outputOf, run } from '@x/test-pki/run';
import { closeServers, identity, serveSite } from '@x/test-pki/servers';
import { packedPath, publishedPackages } from '../src/packed.js';

const cwd = packedPath('project');
const node = (...args) => outputOf(process.execPath, args, { cwd });
const tool = (name, ...args) => run(join(repositoryRoot, 'tools/packaging/node_modules/.bin', name), args);

afterEach(closeServers);

describe.each(publishedPackages())('$name', ({ name, version, license, folder, entries, commands, hasCommonJS }) => {
  const tarball = packedPath('tarballs', `${folder}.tgz`);
  const installed = join(cwd, 'node_modules', name);
  const read = (file) => readFileSync(join(installed, file), 'utf8');

  test.each(entries)('%s gives the same names to import and require', async (entry) => {
    const names = (loading) => node('-e', `${loading}.then((all) => console.log(Object.keys(all).sort().join()))`);
    const imported = await names(`import('${entry}')`);
    expect(await names(`import('node:module').then((m) => m.createRequire('${cwd}/')('${entry}'))`)).toBe(imported);
    expect(imported === '\n').toBe(entry.includes('/register'));
  });

  for (const command of commands) {
    test(`${command} has --version and --help, and exits with 2 on bad usage`, async () => {
      const path = join(cwd, 'node_modules/.bin', command);
      expect(await outputOf(path, ['--version'])).toContain(version);
      expect(await outputOf(path, ['--help'])).toContain(command);
      const { status, stderr } = await run(path, ['--no-such-option']);
      expect(status).toBe(2);
      expect(stderr).not.toMatch(/^\s+at /m);
    });
  }

  test('carries its README and licences, and no source or tests', () => {
    expect(readdirSync(installed).filter((file) => /^(src|test|tsconfig.json)$/.test(file))).toEqual([]);
    expect(read('README.md')).toContain(name);
    expect(read('LICENSE')).toBe(readFileSync(join(repositoryRoot, 'LICENSE'), 'utf8'));
    if (license !== 'MIT') expect(read('LICENSE-DATA')).toContain('Mozilla Public License Version 2.0');
  });

  test('runs no script when it is installed', () => {
    expect(Object.keys(JSON.parse(read('package.json')).scripts ?? {}).join()).not.toMatch(/install|prepare/);
  });

  test('passes publint', async () => {
    expect(await tool('publint', 'run', '--strict', tarball)).toMatchObject({ status: 0 });
  });

  test('has types that attw passes', async () => {
    const subpaths = entries.map((entry) => `.${entry.slice(name.length)}`);
    const profile = hasCommonJS ? 'strict' : 'esm-only';
    const flags = ['--no-definitely-typed', '--profile', profile, '--entrypoints', ...subpaths];
    expect(await tool('attw', tarball, ...flags)).toMatchObject({ status: 0 });
  });
});

test('the types of every entry compile in a strict project, from ESM and from CommonJS', async () => {
  const imports = publishedPackages()
    .flatMap(({ entries }) => entries)
    .map((entry, index) => `export * as entry${index} from '${entry}';\n`);
  for (const file of ['types.mts', 'types.cts']) writeFileSync(join(cwd, file), imports.join(''));
  const flags = '--ignoreConfig --noEmit --strict --module nodenext --types node types.mts types.cts'.split(' ');
  expect(await run(join(repositoryRoot, 'node_modules/.bin/tsc'), flags, { cwd })).toMatchObject({
    status: 0,
    stdout: '',
  });
});

test('a project writes the roots to a file, and makes an HTTPS call with that file', async () => {
  const root = createRoot();
  const { url } = await serveSite(identity(createLeaf(root)));
  await outputOf(join(cwd, 'node_modules/.bin/x-fallback'), ['--out', 'written.pem'], { cwd });
  expect(readFileSync(join(cwd, 'written.pem'), 'utf8')).toBe(PEMRoots());

  const call = (more) => `
    const ca = [require('node:fs').readFileSync(require.resolve('@x/fallback/roots.pem')), ...${JSON.stringify(more)}];
    require('node:https')
      .get('${url}', { ca }, (response) => response.pipe(process.stdout))
      .on('error', (error) => process.stdout.write(error.code));`;
  expect(await node('--input-type=commonjs', '-e', call([root.pem]))).toBe('hello');
  expect(await node('--input-type=commonjs', '-e', call([]))).toBe('UNABLE_TO_VERIFY_LEAF_SIGNATURE');
});

test('installing the repository from git gives x-fallback, and no dependency', async () => {
  const command = packedPath('from-git/node_modules/.bin/x-fallback');
  expect(await outputOf(command, [])).toBe(PEMRoots());
  expect(await outputOf(command, ['--version'])).toMatch(/^1\.\d+\.\d+\n$/);
  expect(readdirSync(packedPath('from-git/node_modules')).filter((name) => !name.startsWith('.'))).toHaveLength(1);
});
