// `pnpm mutate [FILE...]`: switches off each check of @x/verify in turn, and prints those that no test misses.
// Exits with 1 if there are any, and with 2 if it could not find out.
import { mkdtempSync, readFileSync, realpathSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join, relative, resolve } from 'node:path';
import { buildMutants } from './build.js';
import { findChecks } from './checks.js';
import { EQUIVALENTS } from './equivalents.js';
import { instrument, type Mutant } from './instrument.js';
import { reportOn } from './report.js';
import { copyIn, filesIn, fillSandbox, PACKAGE, runTrial } from './sandbox.js';
import type { Fate } from './trial.js';

const SOURCE_FOLDERS = ['der', 'pem', 'files', 'x509', 'revocation', 'path', 'net', 'tls'];
const TEST_FOLDERS = [...SOURCE_FOLDERS, 'cli'];
/** Files in which a condition is a rule, and decides without a throw. */
const RULES =
  /^(?:path\/rules\/|revocation\/|net\/(?:address|proxy)\.ts|tls\/(?:judge|staple|resumption|process\/screen)\.ts)/;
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
    const path = join(copyIn(sandbox), 'src', file);
    const source = readFileSync(path, 'utf8');
    const mutants = findChecks(source, RULES.test(file)).map((check) => ({
      ...check,
      file,
      id: count++,
    }));
    writeFileSync(path, instrument(source, mutants));
    return mutants;
  });
}

function mirrorOf({ file, code }: Mutant): string {
  if (code.includes('budget.spend(')) return 'path/budget.test.ts';
  return /ocsp|staple/.test(file) ? 'tls/staple.test.ts' : file.replace(/\.ts$/, '.test.ts');
}

const layerOf = (file: string): number => TEST_FOLDERS.indexOf(file.split('/')[0] ?? '');
const isPure = (file: string): boolean => layerOf(file) < layerOf('net');

/** When a mutant meets a test file: its mirror, then the rest of its folder, then the others. */
function roundOf(mutant: Mutant, test: string): number | undefined {
  if (mirrorOf(mutant) === test) return 0;
  if (dirname(test) === dirname(mutant.file) && !HEAVY.test(test)) return 1;
  // The tests of the pure layers reach no I/O, and the others are too slow to repeat for every rule that they pass.
  return isPure(mutant.file) === isPure(test) ? 2 : undefined;
}

/** Each mutant meets one test file after another, until one kills it. */
function hunt(sandbox: string, mutants: readonly Mutant[]): Map<number, Fate> {
  const tests = filesIn(join(copyIn(sandbox), 'test'), TEST_FOLDERS)
    .filter((file) => file.endsWith('.test.ts') && !LEFT_OUT.test(file))
    .sort((a, b) => Number(HEAVY.test(a)) - Number(HEAVY.test(b)) || layerOf(a) - layerOf(b));
  const fates = new Map<number, Fate>(mutants.map(({ id }) => [id, 'survived']));
  const living = (): Mutant[] => mutants.filter(({ id }) => fates.get(id) === 'survived');

  for (const round of [0, 1, 2]) {
    for (const test of tests) {
      const ids = living().flatMap((mutant) => (roundOf(mutant, test) === round ? [mutant.id] : []));
      if (ids.length === 0) continue;
      for (const [id, fate] of runTrial(sandbox, test, ids)) fates.set(id, fate);
      console.error(`${String(living().length).padStart(4)} alive after ${test}`);
    }
  }
  return fates;
}

const sandbox = realpathSync(mkdtempSync(join(tmpdir(), 'mutate-')));
// Ctrl-C also stops Jest, which ends the run by the way that removes the sandbox.
process.on('SIGINT', () => {});
try {
  const files = chooseFiles(process.argv.slice(2));
  await fillSandbox(sandbox);
  const mutants = plantMutants(sandbox, files);
  await buildMutants(sandbox);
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
