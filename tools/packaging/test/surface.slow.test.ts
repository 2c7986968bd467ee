import { mkdtempSync, readdirSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { repositoryRoot } from '@x/test-pki';
import { outputOf } from '@x/test-pki/run';
import { publishedPackages, releasePath } from '../src/packed.js';
import { promisesIn } from '../src/surface/promises.js';

const reportsIn = (folder) =>
  Object.fromEntries(readdirSync(folder).map((file) => [file, readFileSync(join(folder, file), 'utf8')]));

let today;
beforeAll(async () => {
  const folder = mkdtempSync(join(tmpdir(), 'surface-'));
  try {
    await outputOf(process.execPath, ['--import', 'tsx', 'tools/packaging/src/surface/write.ts', folder], {
      cwd: repositoryRoot,
    });
    today = reportsIn(folder);
  } finally {
    rmSync(folder, { recursive: true });
  }
});

test('the exports, types, flags and routes are those recorded in api/ (`pnpm surface` records a change)', () => {
  expect(today).toEqual(reportsIn(join(repositoryRoot, 'api')));
});

test.each(publishedPackages())('the report on $name has each entry and command', ({ folder, entries, commands }) => {
  for (const name of [...entries, ...commands]) expect(today[`${folder}.md`]).toContain(`\n## ${name}\n`);
});

test('nothing that the first release had is gone', () => {
  const anywhere = promisesIn(Object.values(today).join('\n'));
  const gone = Object.entries(reportsIn(releasePath('api'))).flatMap(([file, report]) => {
    const kept = promisesIn(today[file] ?? '');
    // A union may have given way to the name of another, which has its members.
    for (const [, name, alias] of (today[file] ?? '').matchAll(/type (\w+) = (\w+);/g)) {
      for (const promise of anywhere) if (promise.startsWith(`${alias}: `)) kept.add(promise.replace(alias, name));
    }
    return [...promisesIn(report)].filter((promise) => !kept.has(promise)).map((promise) => `${file}: ${promise}`);
  });
  expect(gone).toEqual([]);
});
