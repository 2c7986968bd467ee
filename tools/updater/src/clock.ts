import { setTimeout as sleep } from 'node:timers/promises';

export interface Clock {
  now(): Date;
  wait(ms: number): Promise<unknown>;
}

export const SYSTEM_CLOCK: Clock = { now: () => new Date(), wait: sleep };
