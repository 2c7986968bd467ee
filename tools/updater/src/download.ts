import { setTimeout as sleep } from 'node:timers/promises';
import { messageOf, UpdaterError } from './errors.js';

export interface DownloadOptions {
  /** For each attempt, from connecting to the last byte. */
  readonly timeoutMs?: number;
  readonly wait?: (ms: number) => Promise<unknown>;
}

const MAX_BYTES = 64 * 2 ** 20;
const ATTEMPTS = 4;
const MAX_REDIRECTS = 10;
const LONGEST_WAIT_MS = 300_000;

/** A failure that another attempt may not meet. */
interface Setback {
  readonly reason: string;
  readonly retryAfterMs?: number;
}

/** An address without the parts that can hold a secret. */
export function publicAddress(url: URL): string {
  return `${url.protocol}//${url.host}${url.pathname}`;
}

export async function readLimited(chunks: AsyncIterable<Uint8Array>, name: string): Promise<Buffer> {
  const parts: Uint8Array[] = [];
  let length = 0;
  for await (const chunk of chunks) {
    length += chunk.length;
    if (length > MAX_BYTES) throw new UpdaterError('ERR_TOO_LARGE', `${name} is larger than 64 MB.`);
    parts.push(chunk);
  }
  return Buffer.concat(parts);
}

/** Whoever can change the bytes on their way chooses the roots, so plain HTTP is for this machine alone. */
function requireSafeAddress(url: URL): void {
  const isLoopback = /^(localhost|127(\.\d+){3}|\[::1\])$/.test(url.hostname);
  if (url.protocol !== 'https:' && !(url.protocol === 'http:' && isLoopback)) {
    throw new UpdaterError('ERR_DOWNLOAD', `Refusing to read ${publicAddress(url)}: it is not HTTPS.`);
  }
  if (url.username || url.password) {
    throw new UpdaterError('ERR_DOWNLOAD', `Refusing to read ${publicAddress(url)}: the address holds credentials.`);
  }
}

async function followRedirects(start: URL, signal: AbortSignal): Promise<Response> {
  let url = start;
  for (let redirects = 0; redirects <= MAX_REDIRECTS; redirects++) {
    requireSafeAddress(url);
    const response = await fetch(url, { signal, redirect: 'manual' });
    const location = response.headers.get('location');
    if (![301, 302, 303, 307, 308].includes(response.status) || location === null) return response;
    await response.body?.cancel();
    url = new URL(location, url);
  }
  throw new UpdaterError('ERR_DOWNLOAD', `${publicAddress(start)} redirects more than ${MAX_REDIRECTS} times.`);
}

/** RFC 9110 §10.2.3: a number of seconds, or a date. */
function retryAfterMs(headers: Headers): number {
  const value = headers.get('retry-after') ?? '';
  return /^\d+$/.test(value) ? Number(value) * 1000 : Date.parse(value) - Date.now() || 0;
}

async function attempt(url: URL, timeoutMs: number): Promise<Buffer | Setback> {
  const signal = AbortSignal.timeout(timeoutMs);
  try {
    const { status, headers, body } = await followRedirects(url, signal);
    if (status === 200 && body !== null) return await readLimited(body, publicAddress(url));
    await body?.cancel();
    if (status === 408 || status === 429 || status >= 500) {
      return { reason: `status ${status}`, retryAfterMs: retryAfterMs(headers) };
    }
    const code = status === 404 ? 'ERR_NOT_FOUND' : 'ERR_DOWNLOAD';
    throw new UpdaterError(code, `${publicAddress(url)} answered with status ${status}.`);
  } catch (error) {
    if (error instanceof UpdaterError) throw error;
    if (signal.aborted) return { reason: `no whole answer within ${timeoutMs / 1000} s` };
    return { reason: messageOf((error as Error).cause ?? error) };
  }
}

export async function download(url: URL, { timeoutMs = 60_000, wait = sleep }: DownloadOptions = {}): Promise<Buffer> {
  for (let attempts = 1; ; attempts++) {
    const result = await attempt(url, timeoutMs);
    if (Buffer.isBuffer(result)) return result;
    const failure = `Cannot download ${publicAddress(url)}: ${result.reason}`;
    if (attempts === ATTEMPTS) throw new UpdaterError('ERR_DOWNLOAD', `${failure}, after ${ATTEMPTS} attempts.`);
    const waitMs = Math.max(1000 * 2 ** (attempts - 1), result.retryAfterMs ?? 0);
    if (waitMs > LONGEST_WAIT_MS) {
      throw new UpdaterError('ERR_DOWNLOAD', `${failure}, and it asks for a wait of ${Math.ceil(waitMs / 1000)} s.`);
    }
    await wait(waitMs);
  }
}
