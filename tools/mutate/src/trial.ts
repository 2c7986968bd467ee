// Jest loads this before a test file. Each test runs as it is, and then once for each living mutant that it reached.
// Loading a file costs far more than a test does, so one load serves every mutant.
import { readFileSync, writeFileSync } from 'node:fs';
import { dirname } from 'node:path';
import { clearTimeout, setTimeout } from 'node:timers';
import { types } from 'node:util';
import { runInThisContext } from 'node:vm';
import { addEventHandler } from 'jest-circus';
import { prepareChildren, reachedByChildren } from './children.js';
import { Switch } from './switch.js';

/** `tainted`: the test failed, and went on failing without the mutant. Some mutant has spoilt a cache. */
export type Fate = 'killed' | 'timed out' | 'survived' | 'tainted';

export interface Outcome {
  readonly fates: [id: number, fate: Fate][];
  /** Why each test that fails without a mutant does so. */
  readonly failures: string[];
  /** Tests that cannot pass twice in a process. They would seem to kill anything, so they are given no mutant. */
  readonly unrepeatable: string[];
  /** The first test that the repeats of earlier ones have spoilt. It and the rest need a new process. */
  readonly resumeAt: number | undefined;
}

export interface Order {
  readonly ids: readonly number[];
  /** Tests before this one run once, with no mutant. */
  readonly from: number;
}

type Test = () => unknown;

interface Block {
  readonly parent?: Block;
  readonly hooks: readonly { readonly type: string; readonly fn: unknown }[];
}

/** A file that holds the order, and is overwritten with the outcome. */
const ledger = process.env.MUTATE_LEDGER ?? '';
const { ids, from }: Order = JSON.parse(readFileSync(ledger, 'utf8'));
const fates = new Map<number, Fate>(ids.map((id) => [id, 'survived']));
const failures: string[] = [];
const unrepeatable: string[] = [];
let testsSeen = 0;
let hasRepeated = false;
let resumeAt: number | undefined;

const $switch = new Switch();
Object.assign(globalThis, { $switch });

/** Ends the run that is under way. */
let interrupt: (fate: Fate) => void = () => {};

function activate(mutant: number | undefined): void {
  $switch.active = mutant;
  prepareChildren(dirname(ledger), mutant);
}

/** Only `vm` can stop a loop that never ends. */
function runWithin(milliseconds: number, test: Test): unknown {
  const key = Symbol.for('mutate.test');
  Object.assign(runInThisContext('globalThis'), { [key]: test });
  return runInThisContext("globalThis[Symbol.for('mutate.test')]()", { timeout: Math.ceil(milliseconds) });
}

async function fateOf(test: Test, limit: number, mutant?: number): Promise<Fate> {
  activate(mutant);
  $switch.deadline = performance.now() + limit;
  const interrupted = new Promise<Fate>((resolve) => {
    interrupt = resolve;
  });
  const timer = setTimeout(interrupt, limit, 'timed out');
  try {
    return await Promise.race([interrupted, Promise.resolve(runWithin(limit, test)).then((): Fate => 'survived')]);
  } catch (error) {
    const isTimeout = types.isNativeError(error) && 'code' in error && error.code === 'ERR_SCRIPT_EXECUTION_TIMEOUT';
    return isTimeout ? 'timed out' : 'killed';
  } finally {
    clearTimeout(timer);
    activate(undefined);
  }
}

function hooksOf(block: Block | undefined, type: string): Test[] {
  if (block === undefined) return [];
  const own = block.hooks.filter((hook) => hook.type === type).map(({ fn }) => fn as Test);
  return type === 'beforeEach' ? [...hooksOf(block.parent, type), ...own] : [...own, ...hooksOf(block.parent, type)];
}

async function tryMutants(name: string, test: Test, block: Block): Promise<void> {
  const index = testsSeen++;
  const all = [...fates.values()];
  if (resumeAt !== undefined || !all.includes('survived') || all.includes('tainted')) return;
  $switch.reached.clear();
  activate(undefined);
  const started = performance.now();
  try {
    await test();
  } catch (error) {
    if (!hasRepeated) throw error;
    resumeAt = index;
  }
  if (resumeAt !== undefined || index < from) return;
  const limit = 5000 + 10 * (performance.now() - started);
  const runAgain = async (mutant?: number): Promise<Fate> => {
    hasRepeated = true;
    for (const hook of [...hooksOf(block, 'afterEach'), ...hooksOf(block, 'beforeEach')]) await hook();
    return fateOf(test, limit, mutant);
  };

  const reached = new Set([...$switch.reached, ...reachedByChildren(dirname(ledger))]);
  const living = [...reached].filter((id) => fates.get(id) === 'survived');
  if (living.length > 0 && (await runAgain()) !== 'survived') return void unrepeatable.push(name);
  for (const id of living) {
    const fate = await runAgain(id);
    const isTainted = fate !== 'survived' && (await runAgain()) !== 'survived';
    fates.set(id, isTainted ? 'tainted' : fate);
    if (isTainted) return;
  }
}

addEventHandler((event) => {
  if (event.name === 'test_start') {
    const { name, fn, parent } = event.test;
    event.test.fn = () => tryMutants(name, fn as Test, parent);
    // Its own limit is for one run.
    event.test.timeout = undefined;
  }
  // An exception that nothing caught.
  if (event.name === 'error') interrupt('killed');
  if (event.name === 'test_fn_failure') failures.push(`${event.test.name}: ${event.error}`);
  if (event.name === 'hook_failure' && event.hook.type.startsWith('before')) failures.push(`A hook: ${event.error}`);
  if (event.name === 'run_finish') {
    writeFileSync(ledger, JSON.stringify({ fates: [...fates], failures, unrepeatable, resumeAt } satisfies Outcome));
  }
});
