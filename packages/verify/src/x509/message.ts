import { printable } from './printable.js';

/** The message of anything that was thrown, safe to print. A failure to reach several addresses has only a code. */
export function messageOf(error: unknown): string {
  const { message, code }: { message?: unknown; code?: unknown } = Object(error);
  return printable(String(message || code || error).trim());
}
