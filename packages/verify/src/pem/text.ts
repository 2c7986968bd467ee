import { invalidArgument } from '../errors.js';
import { isBytes } from './blocks.js';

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
