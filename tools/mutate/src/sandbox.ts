// A temporary copy of @x/verify, in which mutants are compiled and tried. The work tree is only read.
import { spawnSync } from 'node:child_process';
import { cpSync, readdirSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import type { Fate } from './trial.js';

const REPOSITORY = fileURLToPath(new URL('../../..', import.meta.url));
export const PACKAGE: string = join(REPOSITORY, 'packages/verify');

const MINUTE = 60_000;

/** The TypeScript files in some folders of `parent`, as paths from there. */
export function filesIn(parent: string, folders: readonly string[]): string[] {
  return folders
    .flatMap((folder) =>
      readdirSync(join(parent, folder), { recursive: true, encoding: 'utf8' }).map((name) => join(folder, name)),
    )
    .filter((file) => file.endsWith('.ts'))
    .sort();
}

export async function fillSandbox(sandbox: string): Promise<void> {
  for (const name of ['src', 'test', 'package.json']) {
    cpSync(join(PACKAGE, name), join(sandbox, name), { recursive: true });
  }
  symlinkSync(join(PACKAGE, 'node_modules'), join(sandbox, 'node_modules'));

  const { default: base } = await import(join(REPOSITORY, 'jest.config.js'));
  const config = {
    ...base,
    rootDir: REPOSITORY,
    roots: [join(sandbox, 'test')],
    modulePaths: [join(REPOSITORY, 'node_modules')],
    cacheDirectory: join(sandbox, 'cache'),
    setupFilesAfterEnv: [fileURLToPath(new URL('trial.ts', import.meta.url))],
    testTimeout: 10 * MINUTE,
    moduleNameMapper: {
      '^@x/verify$': join(sandbox, 'src/index.ts'),
      '^@x/verify/(\\w+)$': join(sandbox, 'src/$1/index.ts'),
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

function runJest(sandbox: string, testFile: string, ids: readonly number[]): Result[] {
  const ledger = join(sandbox, 'ledger.json');
  writeFileSync(ledger, JSON.stringify(ids));
  const jest = ['--experimental-vm-modules', join(REPOSITORY, 'node_modules/jest/bin/jest.js'), '--runInBand'];
  const { status, stderr, error } = spawnSync(
    process.execPath,
    [...jest, '--config', join(sandbox, 'jest.json'), '--runTestsByPath', join(sandbox, 'test', testFile)],
    { env: { ...process.env, MUTATE_LEDGER: ledger }, encoding: 'utf8', timeout: 20 * MINUTE },
  );
  if (status !== 0) {
    throw new Error(`${testFile} must pass without a mutant, however often each test runs.\n${error ?? stderr}`);
  }
  return JSON.parse(readFileSync(ledger, 'utf8'));
}
