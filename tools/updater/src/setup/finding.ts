import type { setUpSteps } from './steps.js';

export type StepName = keyof ReturnType<typeof setUpSteps>;

/** One fact about the set-up. `off` is an optional step that was not taken, and `failed` a service that is down. */
export interface Finding {
  readonly status: 'ok' | 'missing' | 'off' | 'cannot see' | 'failed';
  readonly text: string;
  /** What mends it. */
  readonly step?: StepName;
  /** The package that it is about. */
  readonly name?: string;
}

/** `fact` if it holds, or else `lack`. */
export function required(holds: boolean, fact: string, lack: string, step?: StepName): Finding {
  return holds ? { status: 'ok', text: fact } : { status: 'missing', text: lack, step };
}
