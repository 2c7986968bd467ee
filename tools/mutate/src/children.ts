// A test may start a process on the build, with an environment of its own. So it is through files that such a
// process learns which mutant is in force, and tells which it reached.
import { appendFileSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { Switch } from './switch.js';

/** For the build. A process that the permission model bars from the files runs without mutants. */
export function childSwitch(folder: string): Switch {
  try {
    const active = readFileSync(join(folder, 'active'), 'utf8');
    appendFileSync(join(folder, 'reached'), '');
    const $switch = new Switch((id) => appendFileSync(join(folder, 'reached'), `${id}\n`));
    $switch.active = active === '' ? undefined : Number(active);
    return $switch;
  } catch {
    return new Switch();
  }
}

export function prepareChildren(folder: string, active: number | undefined): void {
  writeFileSync(join(folder, 'active'), String(active ?? ''));
  writeFileSync(join(folder, 'reached'), '');
}

export function reachedByChildren(folder: string): number[] {
  return readFileSync(join(folder, 'reached'), 'utf8').split('\n').filter(Boolean).map(Number);
}
