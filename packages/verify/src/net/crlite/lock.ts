// One writer at a time in a folder. Node has no flock, and a lock with one fixed name cannot be taken from a dead
// holder safely. So each writer makes a claim of its own, and goes on only if it then sees no other that is alive.
import { createHash, randomBytes } from 'node:crypto';
import { readdirSync, rmSync, statSync, utimesSync, writeFileSync } from 'node:fs';
import { hostname } from 'node:os';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { codeOf } from './files.js';

/** A claim that has not been renewed for so many milliseconds is dead, whoever made it. */
const LEASE = 30_000;
const CLAIM = /^\.lock-([0-9a-f]+)-(\d+)-[0-9a-f]+$/;

/** `work` calls `renew` before each change. That throws if it was held up for so long that it lost its turn. */
export async function withLock<T>(dir: string, signal: AbortSignal, work: (renew: () => void) => T): Promise<T> {
  const machine = createHash('sha256').update(hostname()).digest('hex').slice(0, 12);
  for (;;) {
    signal.throwIfAborted();
    const name = `.lock-${machine}-${process.pid}-${randomBytes(6).toString('hex')}`;
    const claim = join(dir, name);
    writeFileSync(claim, '', { flag: 'wx' });
    try {
      const others = readdirSync(dir).filter((other) => other !== name && CLAIM.test(other));
      const dead = others.filter((other) => isDead(dir, other, machine));
      for (const other of dead) rmSync(join(dir, other), { force: true });
      if (dead.length === others.length) return work(() => renew(claim));
    } finally {
      rmSync(claim, { force: true });
    }
    await sleep(10 + Math.random() * 100);
  }
}

function renew(claim: string): void {
  try {
    utimesSync(claim, new Date(), new Date());
  } catch (error) {
    throw codeOf(error) === 'ENOENT' ? new Error('another update took over while this one was held up') : error;
  }
}

function isDead(dir: string, claim: string, ownMachine: string): boolean {
  const renewedAt = statSync(join(dir, claim), { throwIfNoEntry: false })?.mtimeMs;
  if (renewedAt === undefined || Math.abs(Date.now() - renewedAt) > LEASE) return true;
  const [, machine, pid] = CLAIM.exec(claim) ?? [];
  return machine === ownMachine && !isRunning(Number(pid));
}

function isRunning(pid: number): boolean {
  try {
    return process.kill(pid, 0);
  } catch (error) {
    return codeOf(error) !== 'ESRCH';
  }
}
