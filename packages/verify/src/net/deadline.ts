import { invalidArgument, VerifyError } from '../errors.js';

const DEFAULT_TIMEOUT = 30_000;
/** A timer of more milliseconds than this fires at once. */
const MAX_TIMEOUT = 2 ** 31 - 1;

export function readTimeout(handshakeTimeout: number = DEFAULT_TIMEOUT): number {
  if (typeof handshakeTimeout === 'number' && handshakeTimeout > 0) return Math.min(handshakeTimeout, MAX_TIMEOUT);
  throw invalidArgument('handshakeTimeout', 'a positive number of milliseconds', handshakeTimeout);
}

export function tookTooLong(peer: string, timeout: number): VerifyError {
  const message = `The handshake with ${peer} and its checks took longer than ${timeout} ms.`;
  return new VerifyError('ERR_HANDSHAKE_TIMEOUT', message);
}

/** Settles as `work` does, unless the signal aborts first. */
export function untilAborted<T>(work: Promise<T>, signal: AbortSignal): Promise<T> {
  return new Promise((resolve, reject) => {
    const abort = (): void => reject(signal.reason);
    signal.addEventListener('abort', abort, { once: true });
    if (signal.aborted) abort();
    work.then(resolve, reject).finally(() => signal.removeEventListener('abort', abort));
  });
}

/**
 * Runs `work` until it settles, the time is up or someone aborts `attempt`. If it fails, `attempt`
 * is aborted, which tells the work to let go of what it holds.
 */
export async function withDeadline<T>(
  attempt: AbortController,
  timeout: number,
  peer: string,
  work: (signal: AbortSignal) => Promise<T>,
): Promise<T> {
  const timer = setTimeout(() => attempt.abort(tookTooLong(peer, timeout)), timeout);
  try {
    attempt.signal.throwIfAborted();
    return await untilAborted(work(attempt.signal), attempt.signal);
  } catch (error) {
    attempt.abort(error);
    throw error;
  } finally {
    clearTimeout(timer);
  }
}
