// Finds the blocks in PEM text (RFC 7468), however it was saved. What lies between blocks is ignored,
// but a block that is damaged is an error, so that a bundle never loses a certificate in silence.
import { VerifyError } from '../errors.js';
import { rewrite } from './rewrite.js';

export interface Armor {
  readonly label: string;
  /** What stands between the BEGIN and the END. A block that is commented out has none. */
  readonly body: string | undefined;
  /** "Block 2 (CERTIFICATE, line 31)". Counting lines is slow, so it waits for an error. */
  readonly place: () => string;
}

/** A BEGIN or END after any dash, or after what an editor has made of one. Group 4 is set if it ends well. */
const MARKER = /(-{5} ?|[-\x80-\uffff])(BEGIN|END)[ \xc2\xa0]{1,2}([A-Z0-9][A-Z0-9 .#\xc2\xa0]{0,63})(-{5})?/g;

/** The start of DER, perhaps without its NULs; or a line that starts as DER does in base64. */
// biome-ignore lint/suspicious/noControlCharactersInRegex: these are tags and lengths.
const UNMARKED_DATA = /0[\x80-\x83].{0,3}(?:0[\x81-\x83]|\x06\t\*)|^[ \t]*MI[A-Za-z0-9+/]{46}/ms;

/** `onUnmarked` hears of data beside the blocks, such as DER that was joined on. Like OpenSSL, we do not read that. */
export function* findArmor(saved: string, onUnmarked?: (place: () => string) => void): Generator<Armor, void> {
  const text = unescapeNewlines(saved);
  const lineOf = lineCounter(text);
  const isCommentedOut = /[\r\n]/.test(text.trim()) ? startsWithHash : followsHash;
  let open: { label: string; start: number; place: () => string } | undefined;
  let count = 0;
  let previous = 0;
  let afterBlock = 0;
  const lookBetween = (from: number, to: number): void => {
    const at = text.slice(from, to).search(UNMARKED_DATA);
    if (at >= 0) onUnmarked?.(() => `The data on line ${lineOf(from + at)}`);
  };

  for (const { 0: marker, 1: dashes = '', 2: kind, 3: words = '', 4: closed, index } of text.matchAll(MARKER)) {
    const label = words.replace(/[ \xc2\xa0]+/g, ' ').trim();
    const [from, end] = [previous, index + marker.length];
    previous = end;
    if (open === undefined) {
      if (!(kind === 'BEGIN' && dashes.length >= 5) && isProse(text, index, label)) continue;
      if (isCommentedOut(text, index)) {
        const isBlock = kind === 'BEGIN' && hasData(textAfter(text, end));
        if (isBlock) yield { label, body: undefined, place: () => `The ${label} on line ${lineOf(index)}` };
        continue;
      }
      if (
        !standsAlone(text, index, end) &&
        !hasData(kind === 'BEGIN' ? textAfter(text, end) : text.slice(from, index))
      ) {
        continue;
      }
    }
    const number = count + 1;
    const place = open?.place ?? ((): string => `Block ${number} (${label}, line ${lineOf(index)})`);

    if (dashes.length < 5 || !closed) throw damaged(place, `its ${kind} line needs five hyphens on each side`);
    if (open === undefined) {
      if (kind === 'END') throw damaged(place, 'this END line has no BEGIN line before it');
      lookBetween(afterBlock, index);
      open = { label, start: end, place };
    } else {
      if (kind !== 'END' || label !== open.label) throw damaged(place, `it has no "END ${open.label}" line`);
      yield { label, body: text.slice(open.start, index), place };
      count++;
      open = undefined;
      afterBlock = end;
    }
  }
  if (open !== undefined) throw damaged(open.place, 'it has no END line; the file may be cut off');
  if (count > 0) lookBetween(afterBlock, text.length);
}

/** A marker that has a line to itself, or ends the file, is meant as one. Any other may be part of a note. */
function standsAlone(text: string, start: number, end: number): boolean {
  if (text.length - end < 100 && /^[^!-~]*M?[^!-~]*$/.test(text.slice(end)) && text.includes('BEGIN', start))
    return true;
  return (
    (start === 0 || /[\r\n]/.test(text.charAt(start - 1))) && /^[ \t]*(?:[\r\n]|$)/.test(text.slice(end, end + 80))
  );
}

/** Up to the next marker. */
function textAfter(text: string, start: number): string {
  const markers = new RegExp(MARKER);
  markers.lastIndex = start;
  return text.slice(start, markers.exec(text)?.index);
}

/** Whether something would be lost with this text: it starts as DER does in base64, or has a line's worth of base64. */
function hasData(text: string): boolean {
  return /^[^A-Za-z0-9]*M[A-I]|(?<![A-Za-z0-9+/])[A-Za-z0-9+/]{48}/.test(text);
}

/** Goes on from the last offset where it can, so that many errors do not each count from the top. */
function lineCounter(text: string): (offset: number) => number {
  let last = { offset: 0, line: 1 };
  return (offset) => {
    const from = offset < last.offset ? { offset: 0, line: 1 } : last;
    last = { offset, line: from.line + (text.slice(from.offset, offset).match(/\r{0,2}\n|\r/g)?.length ?? 0) };
    return last.line;
  };
}

/** Whether what might be a damaged marker is only text, such as "CN=FRONT-END CERTIFICATE" or "--END OF FILE--". */
function isProse(text: string, marker: number, label: string): boolean {
  return /^[A-Za-z0-9]-[BE]/.test(text.slice(marker - 1, marker + 2)) || !/CERTIFICATE|CRL|KEY|PKCS|CMS/.test(label);
}

/** Environment variables and JSON often deliver `\n` as two characters. */
function unescapeNewlines(text: string): string {
  if (!text.includes('-\\')) return text;
  return rewrite(text, /\\{1,4}[rn/]/, (escaped) => (escaped === 'n' ? '\n' : escaped === 'r' ? '\r' : '/'));
}

/** Whether a `#` has switched the marker off, as it would for OpenSSL. */
function startsWithHash(text: string, marker: number): boolean {
  const before = text.slice(Math.max(0, marker - 120), marker);
  const line = before.slice(Math.max(before.lastIndexOf('\n'), before.lastIndexOf('\r')) + 1);
  return line.includes('#') && /^[^!-~]*#/.test(line);
}

/** Where line ends were turned to spaces, a comment has no end. A `#` then counts only in the word before the marker. */
function followsHash(text: string, marker: number): boolean {
  const before = text.slice(Math.max(0, marker - 120), marker);
  return /#\s*$/.test(before) || (/\S$/.test(before) && startsWithHash(text, marker));
}

export function damaged(place: () => string, problem: string): VerifyError {
  return new VerifyError('ERR_MALFORMED_PEM', `${place()}: ${problem}.`);
}
