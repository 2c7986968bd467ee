// Nobody has the key of a real root, so the tests build the package again around roots of their own.
import { cpSync, mkdtempSync, realpathSync, symlinkSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { repositoryRoot } from '@x/test-pki';
import { outputOf } from '@x/test-pki/run';

export const packageFolder = join(repositoryRoot, 'packages/fallback');

export function temporaryFolder() {
  return realpathSync(mkdtempSync(join(tmpdir(), 'fallback-')));
}

/** Returns the folder of the package. A program in it reaches the package as `@x/fallback`. */
export async function buildTestPackage(folder, roots) {
  const copy = join(folder, 'packages/fallback');
  for (const file of ['src', 'build.ts', 'package.json', 'tsconfig.json']) {
    cpSync(join(packageFolder, file), join(copy, file), { recursive: true });
  }
  for (const file of ['node_modules', 'tools', 'tsconfig.base.json', 'packages/verify'])
    symlinkSync(join(repositoryRoot, file), join(folder, file));
  const snapshot = {
    source: { nssVersion: '3.0', origin: 'a test' },
    roots: roots.map(({ label, root, constraints = [], bundledUntil }) => ({
      label,
      sha256: root.sha256,
      constraints,
      bundledUntil,
      pem: root.pem.trim().split('\n'),
    })),
  };
  writeFileSync(join(copy, 'snapshot.json'), JSON.stringify(snapshot));
  await outputOf(process.execPath, ['--import', 'tsx', 'build.ts'], { cwd: copy });
  return copy;
}
