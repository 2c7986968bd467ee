import { mkdtempSync, readdirSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { repositoryRoot } from '@x/test-pki';
import { outputOf } from '@x/test-pki/run';

const reportsIn = (folder) =>
  Object.fromEntries(readdirSync(folder).map((file) => [file, readFileSync(join(folder, file), 'utf8')]));

test('the exports, types, flags and routes are those recorded in api/ (`pnpm surface` records a change)', async () => {
  const folder = mkdtempSync(join(tmpdir(), 'surface-'));
  try {
    await outputOf(process.execPath, ['--import', 'tsx', 'tools/packaging/src/surface/write.ts', folder], {
      cwd: repositoryRoot,
    });
    expect(reportsIn(folder)).toEqual(reportsIn(join(repositoryRoot, 'api')));
  } finally {
    rmSync(folder, { recursive: true });
  }
});
