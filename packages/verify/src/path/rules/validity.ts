import type { Fields } from '../../x509/fields.js';
import { formatTime } from '../../x509/printable.js';
import type { Context, Path } from '../context.js';
import { failure } from '../failure.js';

/** RFC 5280 §4.1.2.5: both ends are part of the period. */
export function isValidAt({ notBefore, notAfter }: Fields, time: number): boolean {
  return notBefore <= time && time <= notAfter;
}

/** RFC 5280 §6.1.3 (a)(2), and for the anchor too. */
export function checkValidity({ chain }: Path, { settings: { time } }: Context): void {
  if (time === null) return;
  const invalid = chain.find((certificate) => !isValidAt(certificate, time));
  if (invalid === undefined) return;
  const now = `and the time is ${formatTime(time)}`;
  throw time > invalid.notAfter
    ? failure('ERR_EXPIRED', invalid, `expired on ${formatTime(invalid.notAfter)}, ${now}. It must be renewed.`)
    : failure('ERR_NOT_YET_VALID', invalid, `is valid from ${formatTime(invalid.notBefore)}, ${now}. Check the clock.`);
}
