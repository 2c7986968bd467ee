// Jest loads this before a test file. Each test runs as it is, and then once for each living mutant that it reached.
// Loading a file costs far more than a test does, so one load serves every mutant.
import { readFileSync, writeFileSync } from 'node:fs';
import { types } from 'node:util';
import { runInThisContext } from 'node:vm';
import { addEventHandler } from 'jest-circus';
import { Switch } from './switch.js';

/** `tainted`: the test failed, and went on failing without the mutant. Some mutant has spoilt a cache. */
export type Fate = 'killed' | 'timed out' | 'survived' | 'tainted';

/** A file that holds the ids of the mutants to try, and is overwritten with the fate of each. */
const ledger = process.env.MUTATE_LEDGER ?? '';
const ids: number[] = JSON.parse(readFileSync(ledger, 'utf8'));
const fates = new Map<number, Fate>(ids.map((id) => [id, 'survived']));

const $switch = new Switch();
Object.assign(globalThis, { $switch });

/** Only `vm` can stop a loop that never ends. */
function runWithin(milliseconds: number, test: () => unknown): unknown {
  const key = Symbol.for('mutate.test');
  Object.assign(runInThisContext('globalThis'), { [key]: test });
  return runInThisContext("globalThis[Symbol.for('mutate.test')]()", { timeout: Math.ceil(milliseconds) });
}

async function fateOf(test: () => unknown, limit: number, mutant?: number): Promise<Fate> {
  $switch.active = mutant;
  try {
    await runWithin(limit, test);
    return 'survived';
  } catch (error) {
    const isTimeout = types.isNativeError(error) && 'code' in error && error.code === 'ERR_SCRIPT_EXECUTION_TIMEOUT';
    return isTimeout ? 'timed out' : 'killed';
  } finally {
    $switch.active = undefined;
  }
}

async function tryMutants(test: () => unknown): Promise<void> {
  if (![...fates.values()].includes('survived') || [...fates.values()].includes('tainted')) return;
  $switch.reached.clear();
  const started = performance.now();
  await test();
  const limit = 5000 + 10 * (performance.now() - started);

  const reached = [...$switch.reached].filter((id) => fates.get(id) === 'survived');
  // A test that cannot pass twice would seem to kill anything.
  if (reached.length > 0) await test();
  for (const id of reached) {
    const fate = await fateOf(test, limit, id);
    const isTainted = fate !== 'survived' && (await fateOf(test, limit)) !== 'survived';
    fates.set(id, isTainted ? 'tainted' : fate);
    if (isTainted) return;
  }
}

addEventHandler((event) => {
  if (event.name === 'test_start') {
    const test = event.test.fn as () => unknown;
    event.test.fn = () => tryMutants(test);
  }
  if (event.name === 'run_finish') writeFileSync(ledger, JSON.stringify([...fates]));
});
