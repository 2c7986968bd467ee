// The two kinds of value that have escapes. NSS pastes both into C string literals.
import { isUtf8 } from 'node:buffer';
import { CertdataError, quote } from './error.js';
import type { Line } from './lines.js';

const OCTAL_ESCAPE = /\\[0-3][0-7]{2}/y;
const OCTAL_ESCAPE_LENGTH = 4;
const MAX_STRING_LENGTH = 65_536;

export function withoutComment(text: string): string {
  const hash = text.indexOf('#');
  return hash === -1 ? text : text.slice(0, hash).trimEnd();
}

function readOctalLine(text: string, line: number, bytes: number[]): void {
  for (let at = 0; at < text.length; at += OCTAL_ESCAPE_LENGTH) {
    OCTAL_ESCAPE.lastIndex = at;
    if (!OCTAL_ESCAPE.test(text)) {
      const found = quote(at === 0 && !text.startsWith('\\') ? text : text.slice(at, at + OCTAL_ESCAPE_LENGTH));
      const message = `Expected an octal escape from \\000 to \\377, or END, got ${found}.`;
      throw new CertdataError('ERR_CERTDATA_SYNTAX', message, line);
    }
    bytes.push(Number.parseInt(text.slice(at + 1, at + OCTAL_ESCAPE_LENGTH), 8));
  }
}

/** Takes the lines of a MULTILINE_OCTAL value, up to its END. */
export function readOctal(opening: Line, lines: Iterator<Line>): Buffer {
  const bytes: number[] = [];
  for (let next = lines.next(); !next.done; next = lines.next()) {
    const text = withoutComment(next.value.text);
    if (text === 'END') return Buffer.from(bytes);
    readOctalLine(text, next.value.number, bytes);
  }
  const message = `The file is cut off: ${quote(opening.text)} has no END.`;
  throw new CertdataError('ERR_CERTDATA_INCOMPLETE', message, opening.number);
}

function closingQuote(text: string): number {
  for (let at = 1; at < text.length; at += text[at] === '\\' ? 2 : 1) if (text[at] === '"') return at;
  return -1;
}

/**
 * A label is only a name, so it is read as NSS's certdata.perl reads it: the first phrase in quotes, or else the
 * first word, whatever follows. Two lists of 2014 have a stray quote after one.
 */
export function readLabel(text: string, line: number): string {
  if (!text.startsWith('"')) return readString(`"${/^[^\s#]*/.exec(text)?.[0]}"`, line);
  const end = closingQuote(text);
  return readString(end === -1 ? text : text.slice(0, end + 1), line);
}

/** A quoted string, in which `\xC3` and `\303` each stand for a byte of UTF-8. */
export function readString(text: string, line: number): string {
  const refuse = (problem: string): never => {
    throw new CertdataError('ERR_CERTDATA_SYNTAX', `${problem}: ${quote(text.replace(/^"|"$/g, ''))}.`, line);
  };
  const end = closingQuote(text);
  if (end > MAX_STRING_LENGTH) refuse('A string is over 64 KB');
  if (!text.startsWith('"') || end === -1 || withoutComment(text.slice(end + 1)) !== '') {
    refuse('Expected one string in double quotes');
  }
  const unescaped = Buffer.from(text.slice(1, end))
    .toString('latin1')
    .replace(/\\(?:x([\da-fA-F]{2})|([0-3][0-7]{2})|(["\\]))?/g, (_, hex?: string, octal?: string, plain?: string) => {
      if (hex !== undefined) return String.fromCharCode(Number.parseInt(hex, 16));
      if (octal !== undefined) return String.fromCharCode(Number.parseInt(octal, 8));
      return plain ?? refuse('A string has a bad escape');
    });
  const bytes = Buffer.from(unescaped, 'latin1');
  if (!isUtf8(bytes) || text.includes('\uFFFD')) refuse('The file must be saved as UTF-8, and this string is not');
  return bytes.toString();
}
