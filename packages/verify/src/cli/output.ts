// All that is printed passes through here, so that no part of a report can forget to escape a stranger's text.
import { printable } from '../x509/printable.js';

export function printLines(lines: readonly string[]): void {
  process.stdout.write(`${lines.map(printable).join('\n')}\n`);
}

/** JSON escapes only the first 32 control characters, and a terminal obeys more. */
export function printJSON(value: unknown): void {
  const escapeUnit = (unit: string): string => `\\u${unit.charCodeAt(0).toString(16).padStart(4, '0')}`;
  process.stdout.write(`${JSON.stringify(value, null, 2).replace(/[^\n -~]/g, escapeUnit)}\n`);
}

export function printComplaint(message: string): void {
  process.stderr.write(`x-verify: ${printable(message)}\n`);
}

/** Runs `work`, which may show one line of progress on a terminal. The line is gone afterwards. */
export async function withProgress<T>(work: (show: (line: string) => void) => Promise<T>): Promise<T> {
  const { stderr } = process;
  const show = (line: string): void => {
    if (stderr.isTTY) stderr.write(`\r${printable(line).slice(0, (stderr.columns || 80) - 1)}\x1b[K`);
  };
  try {
    return await work(show);
  } finally {
    show('');
  }
}
