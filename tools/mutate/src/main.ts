// `pnpm mutate [FILE...]`: switches off each check of the validator in turn, and prints those that no test misses.
// Exits with 1 if there are any, and with 2 if it could not find out.
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join, relative, resolve } from 'node:path';
import { findChecks } from './checks.js';
import { EQUIVALENTS } from './equivalents.js';
import { instrument, type Mutant } from './instrument.js';
import { reportOn } from './report.js';
import { filesIn, fillSandbox, PACKAGE, runTrial } from './sandbox.js';
import type { Fate } from './trial.js';

const SOURCE_FOLDERS = ['der', 'x509', 'path'];
const TEST_FOLDERS = ['der', 'pem', 'x509', 'path'];
const LEFT_OUT = /differential|openssl|\.slow\./;
/** These reach nearly every check and take longest, so they come last. */
const HEAVY = /budget|conformance/;

function chooseFiles(names: readonly string[]): string[] {
  const source = join(PACKAGE, 'src');
  const all = filesIn(source, SOURCE_FOLDERS);
  const chosen = names.map((name) => {
    const file = relative(source, resolve(process.env.INIT_CWD ?? '.', name));
    if (all.includes(file)) return file;
    throw new Error(`${name} is not a file in packages/verify/src/{${SOURCE_FOLDERS}}.\nUsage: pnpm mutate [FILE...]`);
  });
  return chosen.length > 0 ? [...new Set(chosen)] : all;
}

function plantMutants(sandbox: string, files: readonly string[]): Mutant[] {
  let count = 0;
  return files.flatMap((file) => {
    const path = join(sandbox, 'src', file);
    const source = readFileSync(path, 'utf8');
    const mutants = findChecks(source, file.startsWith('path/rules/')).map((check) => ({
      ...check,
      file,
      id: count++,
    }));
    writeFileSync(path, instrument(source, mutants));
    return mutants;
  });
}

function mirrorOf({ file, code }: Mutant): string {
  return code.includes('budget.spend(') ? 'path/budget.test.ts' : file.replace(/\.ts$/, '.test.ts');
}

/** Each mutant meets the test file that mirrors its source, and then the others, until one kills it. */
function hunt(sandbox: string, mutants: readonly Mutant[]): Map<number, Fate> {
  const tests = filesIn(join(sandbox, 'test'), TEST_FOLDERS)
    .filter((file) => file.endsWith('.test.ts') && !LEFT_OUT.test(file))
    .sort((a, b) => Number(HEAVY.test(a)) - Number(HEAVY.test(b)));
  const fates = new Map<number, Fate>(mutants.map(({ id }) => [id, 'survived']));
  const living = (): Mutant[] => mutants.filter(({ id }) => fates.get(id) === 'survived');

  for (const isMirror of [true, false]) {
    for (const test of tests) {
      const ids = living().flatMap((mutant) => ((mirrorOf(mutant) === test) === isMirror ? [mutant.id] : []));
      if (ids.length === 0) continue;
      for (const [id, fate] of runTrial(sandbox, test, ids)) fates.set(id, fate);
      console.error(`${String(living().length).padStart(4)} alive after ${test}`);
    }
  }
  return fates;
}

const sandbox = mkdtempSync(join(tmpdir(), 'mutate-'));
// Ctrl-C also stops Jest, which ends the run by the way that removes the sandbox.
process.on('SIGINT', () => {});
try {
  const files = chooseFiles(process.argv.slice(2));
  await fillSandbox(sandbox);
  const mutants = plantMutants(sandbox, files);
  const equivalents = EQUIVALENTS.filter(({ file }) => files.includes(file));
  const { problems, summary } = reportOn(mutants, hunt(sandbox, mutants), equivalents);
  console.log([...problems, summary].join('\n'));
  process.exitCode = problems.length > 0 ? 1 : 0;
} catch (error) {
  console.error(error instanceof Error ? error.message : error);
  process.exitCode = 2;
} finally {
  rmSync(sandbox, { recursive: true });
}
