// A temporary repository with a copy of @x/verify, in which mutants are compiled and tried.
// The work tree is only read.
import { spawnSync } from 'node:child_process';
import { cpSync, existsSync, mkdirSync, readdirSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import type { Fate, Order, Outcome } from './trial.js';

const REPOSITORY = fileURLToPath(new URL('../../..', import.meta.url));
export const PACKAGE: string = join(REPOSITORY, 'packages/verify');

const MINUTE = 60_000;

/** The TypeScript files in some folders of `parent`, as paths from there. */
export function filesIn(parent: string, folders: readonly string[]): string[] {
  return folders
    .filter((folder) => existsSync(join(parent, folder)))
    .flatMap((folder) =>
      readdirSync(join(parent, folder), { recursive: true, encoding: 'utf8' }).map((name) => join(folder, name)),
    )
    .filter((file) => file.endsWith('.ts'))
    .sort();
}

/** The sandbox's copy of @x/verify. */
export const copyIn = (sandbox: string): string => join(sandbox, 'repository/packages/verify');

/** Tests find the build by way of test-pki's own place, so that is copied too. The rest is linked. */
const COPIED = ['packages/verify', 'tools/test-pki'];

function mirror(folder: string, repository: string): void {
  mkdirSync(join(repository, folder));
  for (const name of readdirSync(join(REPOSITORY, folder))) {
    const path = join(folder, name);
    const [from, to] = [join(REPOSITORY, path), join(repository, path)];
    if (COPIED.some((copied) => `${copied}/`.startsWith(`${path}/`))) mirror(path, repository);
    else if (!COPIED.includes(folder) || name === 'node_modules') symlinkSync(from, to);
    else if (name !== 'dist') cpSync(from, to, { recursive: true });
  }
}

export async function fillSandbox(sandbox: string): Promise<void> {
  const repository = join(sandbox, 'repository');
  mirror('', repository);
  symlinkSync(join(REPOSITORY, '../shared'), join(sandbox, 'shared'));

  const { default: base } = await import(join(REPOSITORY, 'jest.config.js'));
  const config = {
    ...base,
    rootDir: repository,
    roots: [join(copyIn(sandbox), 'test')],
    cacheDirectory: join(sandbox, 'cache'),
    setupFilesAfterEnv: [fileURLToPath(new URL('trial.ts', import.meta.url))],
    // A mutant may leave a socket open.
    forceExit: true,
    testTimeout: 60 * MINUTE,
    moduleNameMapper: {
      '^@x/test-pki$': '<rootDir>/tools/test-pki/src/index.ts',
      '^@x/test-pki/(.+)$': '<rootDir>/tools/test-pki/src/$1.ts',
      ...base.moduleNameMapper,
    },
  };
  writeFileSync(join(sandbox, 'jest.json'), JSON.stringify(config));
}

type Result = [id: number, fate: Fate];

/** Tries some mutants against one test file. One that is suspected of a taint is tried again alone. */
export function runTrial(sandbox: string, testFile: string, ids: readonly number[]): Result[] {
  if (ids.length === 0) return [];
  const results = runJest(sandbox, testFile, ids);
  const idsOf = (wanted: Fate): number[] => results.flatMap(([id, fate]) => (fate === wanted ? [id] : []));
  if (idsOf('tainted').length === 0) return results;
  if (ids.length === 1) return ids.map((id) => [id, 'killed']);
  return [
    ...results.filter(([, fate]) => fate === 'killed' || fate === 'timed out'),
    ...runTrial(sandbox, testFile, idsOf('tainted')),
    ...runTrial(sandbox, testFile, idsOf('survived')),
  ];
}

function runJest(sandbox: string, testFile: string, ids: readonly number[], from = 0): Result[] {
  const ledger = join(sandbox, 'ledger.json');
  writeFileSync(ledger, JSON.stringify({ ids, from } satisfies Order));
  const jest = ['--experimental-vm-modules', join(REPOSITORY, 'node_modules/jest/bin/jest.js'), '--runInBand'];
  const { stderr, error } = spawnSync(
    process.execPath,
    [...jest, '--config', join(sandbox, 'jest.json'), '--runTestsByPath', join(copyIn(sandbox), 'test', testFile)],
    {
      env: { ...process.env, MUTATE_LEDGER: ledger },
      encoding: 'utf8',
      maxBuffer: Number.POSITIVE_INFINITY,
      timeout: 120 * MINUTE,
    },
  );
  // Jest's status says nothing, since it also counts what a mutant throws from a callback.
  const {
    fates,
    failures = [],
    unrepeatable = [],
    resumeAt,
  }: Partial<Outcome> = JSON.parse(readFileSync(ledger, 'utf8'));
  if (fates === undefined || failures.length > 0) {
    throw new Error(`${testFile} must pass without a mutant.\n${failures.join('\n') || (error ?? stderr)}`);
  }
  for (const name of unrepeatable) console.error(`     left out, since it cannot run twice: ${name}`);
  const living = fates.flatMap(([id, fate]) => (fate === 'survived' ? [id] : []));
  if (resumeAt === undefined || living.length === 0) return fates;
  return [...new Map([...fates, ...runJest(sandbox, testFile, living, resumeAt)])];
}
