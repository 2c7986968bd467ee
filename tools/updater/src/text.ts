// Labels and logs come from outside. These functions keep them text, in a terminal and in Markdown.

/** Spells out line breaks, terminal escapes, direction overrides and other invisible characters. */
export function printable(text: string): string {
  return text.replace(/[\p{Cc}\p{Cf}\p{Cs}\p{Zl}\p{Zp}]/gu, (each) => `\\u{${each.codePointAt(0)?.toString(16)}}`);
}

export function printableLines(text: string): string {
  return text.split(/\r?\n/).map(printable).join('\n');
}

/** JSON.stringify leaves some of the characters that a terminal acts on. */
export function printableJSON(value: object): string {
  const escaped = (unit: string): string => `\\u${unit.charCodeAt(0).toString(16).padStart(4, '0')}`;
  return JSON.stringify(value, null, 2).replace(/[\u007f-\uffff]/g, escaped);
}

export function quoted(label: string): string {
  return `"${printable(label)}"`;
}

function fenceFor(text: string, shortest: number): string {
  return '`'.repeat((text.match(/`+/g) ?? []).reduce((length, run) => Math.max(length, run.length + 1), shortest));
}

/** CommonMark §6.1. Inside a code span there are no links, mentions or HTML. */
export function codeSpan(text: string): string {
  const fence = fenceFor(text, 1);
  const padding = /^[` ]|[` ]$|^$/.test(text) ? ' ' : '';
  return `${fence}${padding}${printable(text)}${padding}${fence}`;
}

/** CommonMark §4.5. */
export function codeBlock(text: string): string {
  const fence = fenceFor(text, 3);
  return `${fence}text\n${printableLines(text)}\n${fence}`;
}

/** Cuts Markdown to a length between lines, so that no code span is left open. */
export function shortened(markdown: string, limit: number, notice: string): string {
  if (markdown.length <= limit) return markdown;
  const end = Math.max(0, markdown.lastIndexOf('\n', limit - notice.length - 2));
  return `${markdown.slice(0, end)}\n\n${notice}`;
}
