import { invalidArgument } from '../errors.js';
import { isBytes } from './input.js';
import { rewrite } from './rewrite.js';

/**
 * The text of a file in UTF-8 or UTF-16, without its byte-order mark.
 *
 * @example JSON.parse(decodeText(readFileSync('config.json')))
 */
export function decodeText(bytes: Uint8Array): string {
  if (!isBytes(bytes)) throw invalidArgument('bytes', 'a Uint8Array', typeof bytes === 'string' ? 'text' : bytes);
  const [first, second] = bytes;
  const isLittleEndian = (first === 0xff && second === 0xfe) || (first !== 0 && second === 0);
  const isBigEndian = (first === 0xfe && second === 0xff) || (first === 0 && second !== 0);
  return new TextDecoder(isLittleEndian ? 'utf-16le' : isBigEndian ? 'utf-16be' : 'utf-8').decode(bytes);
}

/** Zero-width characters and marks of direction, which come along from web pages and chats: as text, then as UTF-8. */
const INVISIBLE = /[\u200b-\u200f\u202a-\u202e\u2060\ufeff]|\xe2\x80[\x8b-\x8f\xaa-\xae]|\xe2\x81\xa0|\xef\xbb\xbf/;

/** A NUL, or a zero-width character of UTF-16 between characters that each have one: little-endian, then big-endian. */
const UTF16_NOISE =
  // biome-ignore lint/suspicious/noControlCharactersInRegex: these are halves of characters.
  /\0|(?<=\0)(?:[\v-\x0f`] |\xff\xfe){1,9}(?=[^\0]\0|$)|(?<=\0[^\0])(?: [\v-\x0f`]|\xfe\xff){1,9}(?=\0|$)/;

/** PEM is ASCII, so dropping NULs reads UTF-16 and UTF-32 too, and even files joined from several encodings. */
export function asText(input: string | Uint8Array): string {
  const saved = typeof input === 'string' ? input : Buffer.from(input).toString('latin1');
  // Most often a byte-order mark is all there is to drop, and that needs no copy.
  const text = saved.includes('\0') ? rewrite(saved, UTF16_NOISE) : saved.replace(/^(?:\ufeff|\xef\xbb\xbf)/, '');
  return rewrite(text, INVISIBLE);
}
