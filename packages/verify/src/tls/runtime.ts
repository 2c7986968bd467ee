import { VerifyError } from '../errors.js';
import { missingInternals } from './node-internals.js';

/** Bun and Deno imitate `node:tls`, but their fetch and their servers go around the parts that we rely on. */
export function otherRuntime(): 'Bun' | 'Deno' | undefined {
  if (process.versions.bun !== undefined) return 'Bun';
  return process.versions.deno === undefined ? undefined : 'Deno';
}

export function requireNode(): void {
  const runtime = otherRuntime();
  if (runtime !== undefined) {
    const message = `${runtime} can let a connection through before it is verified. This needs Node.`;
    throw new VerifyError('ERR_UNSUPPORTED_RUNTIME', message);
  }
  const { toJudge, toWait = toJudge } = missingInternals();
  if (toWait === undefined) return;
  const message = `Node ${process.versions.node} has no ${toWait}, so a connection cannot wait for its verdict.`;
  throw new VerifyError('ERR_UNSUPPORTED_RUNTIME', `${message} Upgrade @x/verify.`);
}
