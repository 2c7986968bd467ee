// Text for messages. What a certificate says comes from a stranger, and may end up in a log or on a terminal.

/** Escapes what is invisible or moves the cursor, as RFC 4514 would: `\0A` for a newline. */
export function printable(text: string): string {
  if (!/[^ -~]/.test(text)) return text;
  return text.replace(/[\p{Cc}\p{Cf}\p{Cs}\p{Zl}\p{Zp}]/gu, escaped);
}

/** A text may have a million of them, and there are only a few thousand kinds. */
const escapes = new Map<string, string>();

function escaped(character: string): string {
  const known = escapes.get(character);
  if (known !== undefined) return known;
  const hex = Buffer.from(character).toString('hex').toUpperCase().replace(/../g, '\\$&');
  escapes.set(character, hex);
  return hex;
}

export function quote(text: string): string {
  return `"${printable(text.length > 200 ? `${text.slice(0, 200)}…` : text)}"`;
}

/** "2026-04-15T23:59:59Z" */
export function formatTime(milliseconds: number): string {
  return new Date(milliseconds).toISOString().replace('.000', '');
}

/** The first few of a list, and how many more there are. */
export function abridge(items: readonly string[]): string {
  const shown = items.slice(0, 5).join(', ');
  return items.length > 5 ? `${shown} and ${items.length - 5} more` : shown;
}
