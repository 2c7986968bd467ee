import { findArmor } from './armor.js';
import { decodeBareBase64, decodeBase64 } from './base64.js';
import { checkSize, copy, type DecodeOptions } from './blocks.js';
import { BUNDLE } from './formats.js';
import { isBinary } from './identify.js';
import { textOrBytes } from './input.js';
import { asText } from './text.js';

/**
 * The bytes of an ASN.1 file or a Java keystore of up to 16 MB, given as they are or as base64: bare, or in one block
 * of PEM with any label. Undefined if the input is none of those.
 *
 * @example decodeBinary(process.env.PFX_BASE64)
 */
export function decodeBinary(
  input: string | Uint8Array | ArrayBuffer,
  options?: DecodeOptions,
): Uint8Array | undefined {
  const what = 'a binary file';
  const given = textOrBytes(input, what);
  checkSize(given, { what }, options?.maxBytes ?? BUNDLE.maxBytes);
  const bytes =
    typeof given !== 'string' && isBinary(Buffer.from(given)) ? Buffer.from(given) : fromText(asText(given));
  return bytes !== undefined && isBinary(bytes) ? copy(bytes) : undefined;
}

function fromText(text: string): Buffer | undefined {
  const [first, another] = findArmor(text);
  if (first === undefined) return decodeBareBase64(text);
  return first.body !== undefined && another === undefined ? decodeBase64(first.body) : undefined;
}
