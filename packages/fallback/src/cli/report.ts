import { type Constraint, source } from '../index.js';
import type { Difference, Entry } from './diff.js';
import type { Store } from './store.js';

const SHORT_HASH_LENGTH = 16;
const STILL_BUNDLED = '; in the PEM while those can be valid';

/** Keeps a name from a certificate or a command line from moving the cursor or turning the text around. */
export function printable(text: string): string {
  return text.replace(/[\p{Cc}\p{Cf}\p{Zl}\p{Zp}]/gu, (character) =>
    character
      .split('')
      .map((unit) => `\\u${unit.charCodeAt(0).toString(16).padStart(4, '0')}`)
      .join(''),
  );
}

export function formatJSON(report: object): string {
  return `${JSON.stringify({ source, ...report }, null, 2).replace(/[^\n]+/g, printable)}\n`;
}

function explain(constraint: Constraint): string {
  switch (constraint.kind) {
    case 'distrust-after':
      return `only certificates issued up to ${constraint.date}`;
    case 'permitted-dns-names':
      return `only names under ${constraint.names.join(' ')}`;
    case 'unknown':
      return `not trusted, because the meaning of ${constraint.attribute} is not known`;
  }
}

function formatEntry(hash: string, { label, constraints, bundled }: Entry): string {
  const limits =
    constraints.length > 0 ? ` (${constraints.map(explain).join('; ')}${bundled ? STILL_BUNDLED : ''})` : '';
  return `${hash}  ${printable(label + limits)}\n`;
}

export function formatList(entries: readonly Entry[]): string {
  return entries.map((entry) => formatEntry(entry.sha256, entry)).join('');
}

function formatSection(heading: string, entries: readonly Entry[]): string {
  const lines = entries.map((entry) => `  ${formatEntry(entry.sha256.slice(0, SHORT_HASH_LENGTH), entry)}`);
  return entries.length === 0 ? '' : `${heading}\n${lines.join('')}\n`;
}

export function formatDifference({ name, remarks }: Store, { extra, missing, constrained }: Difference): string {
  const counts = `${extra.length} extra, ${missing.length} missing, ${constrained.length} constrained`;
  return [
    formatSection('Extra: trusted here, but not by Mozilla', extra),
    formatSection('Missing: trusted by Mozilla, but not here', missing),
    formatSection('Constrained: trusted here for everything, but by Mozilla within limits', constrained),
    ...remarks.map(({ message }) => `${printable(message)}\n`),
    `${printable(name)} against Mozilla's roots (NSS ${source.nssVersion}): ${counts}.\n`,
  ].join('');
}
