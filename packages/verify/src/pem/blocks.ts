// The one place where input is read: PEM, DER, PKCS#7 or bare base64, as text, as bytes or in an object.
import { invalidArgument, VerifyError } from '../errors.js';
import { findArmor } from './armor.js';
import { decodeBareBase64 } from './base64.js';
import { type Block, Collector, type Other } from './collector.js';
import type { Format } from './formats.js';
import { describeLabel, describeText, isBinary } from './identify.js';
import { type AnyInput, textOrBytes } from './input.js';
import { asText } from './text.js';

export type { Block } from './collector.js';
export type { Format } from './formats.js';
export { isBytes } from './input.js';

export interface DecodeOptions {
  /** The largest input to read, in bytes (for a string, in characters). */
  readonly maxBytes?: number;
}

export interface Contents {
  readonly blocks: [Block, ...Block[]];
  /** What the input holds beside them. */
  readonly others: readonly Other[];
}

/** The blocks of one format in `input`: at least one. */
export function readBlocks(input: AnyInput, format: Format, options?: DecodeOptions): [Block, ...Block[]] {
  return readContents(input, format, options).blocks;
}

export function readContents(given: AnyInput, format: Format, options?: DecodeOptions): Contents {
  const input = textOrBytes(given, format.what);
  const maxBytes = options?.maxBytes ?? format.maxBytes;
  checkSize(input, format, maxBytes);
  const collector = new Collector(format, maxBytes);
  collect(input, collector, true);
  const { blocks, others } = collector;
  const [first, ...rest] = blocks;
  if (first !== undefined) return { blocks: [first, ...rest], others };
  const instead = others.length > 0 ? describeOthers(others, format) : describeText(asText(input));
  throw new VerifyError('ERR_NO_PEM_DATA', `Expected ${format.what}, but found ${instead}.`);
}

export function checkSize(input: string | Uint8Array, { what }: Pick<Format, 'what'>, maxBytes: number): void {
  if (typeof maxBytes !== 'number' || !(maxBytes >= 0)) throw invalidArgument('maxBytes', 'a size', maxBytes);
  if (input.length > maxBytes) {
    const problem = `The input is ${input.length} bytes, and the limit for ${what} is ${maxBytes}`;
    throw new VerifyError('ERR_PEM_TOO_LARGE', `${problem}. If it is genuine, decode it with a larger maxBytes.`);
  }
}

function collect(input: string | Uint8Array, collector: Collector, mayBeBase64: boolean): void {
  const bytes = typeof input === 'string' ? undefined : Buffer.from(input);
  // Binary comes first: a certificate may hold the PEM of another in an extension.
  if (bytes !== undefined && isBinary(bytes)) {
    collector.addBinary(bytes);
    return;
  }
  const text = asText(input);
  for (const armor of findArmor(text, (place) => collector.addUnmarked(place))) collector.addArmor(armor);
  const isEmpty = collector.blocks.length + collector.others.length === 0;
  const bare = mayBeBase64 && isEmpty ? decodeBareBase64(text) : undefined;
  if (bare !== undefined) collect(bare, collector, false);
}

function describeOthers(others: readonly Other[], format: Format): string {
  const labels = new Set(others.filter(({ isCommentedOut }) => !isCommentedOut).map(({ label }) => label));
  if (labels.size === 0) return 'only blocks that are commented out with #';
  return [...labels]
    .slice(0, 5)
    .map((label) => describeLabel(label, format))
    .join(' and ');
}

/** In memory of its own: a pooled Buffer would lead, through `.buffer`, to the bytes that we trust. */
export function copy(bytes: Uint8Array): Uint8Array {
  return Buffer.from(new Uint8Array(bytes).buffer);
}
