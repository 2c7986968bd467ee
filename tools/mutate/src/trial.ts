// Jest loads this before a test file. Each test runs as it is, and then once for each living mutant that it reached.
// Loading a file costs far more than a test does, so one load serves every mutant.
import { readFileSync, writeFileSync } from 'node:fs';
import { types } from 'node:util';
import { runInThisContext } from 'node:vm';
import { addEventHandler } from 'jest-circus';
import { Switch } from './switch.js';

export type Fate = 'killed' | 'timed out' | 'survived';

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

async function fateOf(id: number, test: () => unknown, limit: number): Promise<Fate> {
  $switch.active = id;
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
  $switch.reached.clear();
  const started = performance.now();
  await test();
  const limit = 5000 + 10 * (performance.now() - started);

  for (const id of [...$switch.reached].filter((each) => fates.get(each) === 'survived')) {
    const fate = await fateOf(id, test, limit);
    // A failure counts only if the test passes again without the mutant. If not, the whole run fails.
    if (fate !== 'survived') await test();
    fates.set(id, fate);
  }
}

addEventHandler((event) => {
  if (event.name === 'test_start') {
    const test = event.test.fn as () => unknown;
    event.test.fn = () => tryMutants(test);
  }
  if (event.name === 'run_finish') writeFileSync(ledger, JSON.stringify([...fates]));
});
