// A server is sent no request, so nobody tells us the time. The dates in certificates can still show that the clock is far off.
import { TrustStore } from '../path/trust-store.js';
import type { Certificate } from '../x509/certificate.js';
import { formatTime, quote } from '../x509/printable.js';
import type { Check } from './arguments.js';

export const DAY = 86_400_000;

/** Mozilla replaces roots before they expire, so only a list many years old has lost this share. */
const EXPIRED_SHARE = 1 / 4;

export function timeOf({ time }: Check): Date {
  return time ?? new Date(Math.floor(Date.now() / 1000) * 1000);
}

export function formatDay(time: Date): string {
  return formatTime(+time).slice(0, 10);
}

export function formatSpan(milliseconds: number): string {
  const days = Math.floor(Math.abs(milliseconds) / DAY);
  return days === 0 ? 'less than a day' : `${days} ${days === 1 ? 'day' : 'days'}`;
}

/** A sentence on what is wrong with the clock, if the chain that failed or Mozilla's roots show it. */
export function clockFault(time: Date, chain: readonly Certificate[]): string | undefined {
  const says = `This machine's clock says ${formatDay(time)}`;
  const roots = TrustStore.mozilla().certificates();
  const [newest] = [...chain, ...roots].sort((a, b) => +b.notBefore - +a.notBefore);
  const lag = newest === undefined ? 0 : +newest.notBefore - +time;
  if (newest !== undefined && lag > DAY) {
    const evidence = `${quote(newest.label)} dates from ${formatDay(newest.notBefore)}`;
    return `${says}, but ${evidence}: it looks at least ${formatSpan(lag)} behind.`;
  }
  const expired = roots.filter(({ notAfter }) => notAfter < time).length;
  if (expired <= roots.length * EXPIRED_SHARE) return undefined;
  return `${says}, when ${expired} of Mozilla's ${roots.length} roots have expired too: it looks years ahead.`;
}
