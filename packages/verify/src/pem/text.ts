import { invalidArgument } from '../errors.js';
import { isBytes } from './input.js';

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
const INVISIBLE = /[\u200b-\u200f\u202a-\u202e\u2060\ufeff]|\xe2\x80[\x8b-\x8f\xaa-\xae]|\xe2\x81\xa0|\xef\xbb\xbf/g;

/** The same in UTF-16, little-endian and then big-endian, where they stand among characters that each have a NUL. */
const INVISIBLE_IN_UTF16 =
  // biome-ignore lint/suspicious/noControlCharactersInRegex: these are halves of characters.
  /(?<=\0)(?:[\v-\x0f`] |\xff\xfe){1,9}(?=[^\0]\0)|(?<=\0[^\0])(?: [\v-\x0f`]|\xfe\xff){1,9}(?=\0)/g;

/** PEM is ASCII, so dropping NULs reads UTF-16 and UTF-32 too, and even files joined from several encodings. */
export function asText(input: string | Uint8Array): string {
  const saved = typeof input === 'string' ? input : Buffer.from(input).toString('latin1');
  const text = saved.includes('\0') ? withoutNULs(saved.replace(INVISIBLE_IN_UTF16, '')) : saved;
  return text.replace(INVISIBLE, '');
}

/** UTF-16 has millions, and `replace` would keep a piece of string for each. */
function withoutNULs(text: string): string {
  const units = Buffer.alloc(2 * text.length);
  let length = 0;
  for (let index = 0; index < text.length; index++) {
    const unit = text.charCodeAt(index);
    if (unit !== 0) length = units.writeUInt16LE(unit, length);
  }
  return units.toString('utf16le', 0, length);
}
