// Builds version 1.0.0 of the packages from the repository's history, around the roots of an account world.
import { spawnSync } from 'node:child_process';
import { cpSync, mkdirSync } from 'node:fs';
import { join } from 'node:path';
import { repositoryRoot } from '@x/test-pki';
import { outputOf } from '@x/test-pki/run';
import { buildSync } from 'esbuild';

const COMMIT = '5c455d0';
const ENTRIES = { fallback: ['index', 'install'], verify: ['tls/index'] };

/** A shallow clone lacks the commit, and under another scope its packages are strangers to ours. */
export function hasFirstRelease() {
  const { stdout } = spawnSync('git', ['show', `${COMMIT}:packages/fallback/package.json`], { cwd: repositoryRoot });
  if (String(stdout).includes('"@x/fallback"')) return true;
  process.stderr.write(`Skipped "beside version 1.0.0": this clone has no commit ${COMMIT} with these packages\n`);
  return false;
}

/** Adds `old/index.mjs`, on both packages of that version, and `mixed/index.mjs`, on its @x/verify alone. */
export async function addFirstRelease({ cwd, snapshot, write }) {
  const source = join(cwd, 'source');
  mkdirSync(source);
  const archive = join(source, 'packages.tar');
  await outputOf('git', ['archive', '-o', archive, COMMIT, 'packages/fallback', 'packages/verify'], {
    cwd: repositoryRoot,
  });
  await outputOf('tar', ['xf', archive], { cwd: source });
  cpSync(snapshot, join(source, 'packages/fallback/snapshot.json'));

  for (const [folder, names] of Object.entries({ old: ['fallback', 'verify'], mixed: ['verify'] })) {
    for (const name of names) {
      const [from, to] = [join(source, 'packages', name), join(cwd, folder, 'node_modules/@x', name)];
      cpSync(join(from, 'package.json'), join(to, 'package.json'));
      buildSync({
        entryPoints: ENTRIES[name].map((entry) => join(from, 'src', `${entry}.ts`)),
        outbase: join(from, 'src'),
        outdir: join(to, 'dist'),
        bundle: true,
        packages: 'external',
        format: 'esm',
        platform: 'node',
        tsconfigRaw: {},
      });
    }
    write(
      `${folder}/index.mjs`,
      `export { install as fallback } from '@x/fallback/install';
      export { createAgent, install as verify } from '@x/verify/tls';`,
    );
  }
}
