// The one place where input is read: PEM, DER or bare base64, as text or as bytes.
import { DerReader } from '../der/reader.js';
import { Tag } from '../der/tags.js';
import { invalidArgument, VerifyError, within } from '../errors.js';
import { type Armor, damaged, decodeBase64, findArmor } from './armor.js';
import { describeLabels, describeText, labelOf } from './identify.js';

export interface DecodeOptions {
  /** The largest input to read, in bytes (for a string, in characters). */
  readonly maxBytes?: number;
}

export interface Format {
  readonly what: string;
  readonly labels: readonly string[];
  /** Labels that hold what is wanted in a form that we do not read. Skipping them would lose it. */
  readonly refused?: readonly string[];
  readonly maxBytes: number;
}

export interface Block {
  readonly label: string;
  /** Never a view of the caller's bytes. */
  readonly der: Buffer;
  readonly place: () => string;
  /** The RFC 1421 headers of a key in OpenSSL's older encryption. */
  readonly headers?: string;
}

/** The blocks of one format in `input`: at least one. */
export function readBlocks(input: string | Uint8Array, format: Format, options?: DecodeOptions): [Block, ...Block[]] {
  checkSize(input, format, options?.maxBytes ?? format.maxBytes);
  const found = findBlocks(input);
  const refused = found.find(({ label }) => format.refused?.includes(label));
  const [first, ...rest] = found.filter(({ label }) => format.labels.includes(label)).map(decoded);
  if (first === undefined) {
    const instead = found.length > 0 ? describeLabels(found.map(({ label }) => label)) : describeText(asText(input));
    throw new VerifyError('ERR_NO_PEM_DATA', `Expected ${format.what}, but found ${instead}.`);
  }
  if (refused !== undefined) throw damaged(refused.place, `it is ${describeLabels([refused.label])}`);
  return [first, ...rest];
}

function checkSize(input: string | Uint8Array, { what }: Format, maxBytes: number): void {
  if (typeof input !== 'string' && !isBytes(input)) throw invalidArgument('input', `${what} as PEM or DER`, input);
  if (typeof maxBytes !== 'number' || !(maxBytes >= 0)) throw invalidArgument('maxBytes', 'a size', maxBytes);
  if (input.length > maxBytes) {
    const problem = `The input is ${input.length} bytes, and the limit for ${what} is ${maxBytes}`;
    throw new VerifyError('ERR_PEM_TOO_LARGE', `${problem}. If it is genuine, decode it with a larger maxBytes.`);
  }
}

/** Unlike `instanceof`, this knows the arrays of other realms. */
export function isBytes(value: unknown): value is Uint8Array {
  return ArrayBuffer.isView(value) && (value as Uint8Array)[Symbol.toStringTag] === 'Uint8Array';
}

/** In memory of its own: a pooled Buffer would lead, through `.buffer`, to the bytes that we trust. */
export function copy(bytes: Uint8Array): Uint8Array {
  return Buffer.from(new Uint8Array(bytes).buffer);
}

function findBlocks(input: string | Uint8Array): (Block | Armor)[] {
  // DER comes first: a certificate may hold the PEM of another in an extension.
  if (typeof input !== 'string' && looksLikeDer(input)) return splitDer(Buffer.from(input));
  const text = asText(input);
  const blocks = findArmor(text);
  if (blocks.length > 0) return blocks;
  const bare = decodeBase64(text.replace(/\\[rn]/g, ''));
  if (bare === undefined) return [];
  return looksLikeDer(bare) ? splitDer(bare) : findArmor(asText(bare));
}

/** PEM is ASCII, so dropping NULs reads UTF-16 and UTF-32 too, and even files joined from several encodings. */
export function asText(input: string | Uint8Array): string {
  const text = typeof input === 'string' ? input : Buffer.from(input).toString('latin1');
  return text.includes('\0') ? text.replaceAll('\0', '') : text;
}

/** A SEQUENCE with a long length, which no text starts with, or a short one that fills the input. */
function looksLikeDer(bytes: Uint8Array): boolean {
  const length = bytes[1] ?? 0;
  return bytes[0] === Tag.sequence && (length >= 0x80 ? length <= 0x84 : length === bytes.length - 2);
}

function splitDer(bytes: Buffer): Block[] {
  const blocks: Block[] = [];
  const reader = DerReader.over(bytes);
  let offset = 0;
  // An editor or a download may have added a last newline or padding.
  const last = bytes.findLastIndex((byte) => byte > 0x20);
  while (offset <= last) {
    const number = blocks.length + 1;
    const place = (): string => `DER structure ${number}`;
    const block = within(place, () => {
      const structure = reader.read(Tag.sequence);
      return { der: structure.encoded(), label: labelOf(structure), place };
    });
    blocks.push(block);
    offset += block.der.length;
  }
  return blocks;
}

const ENCRYPTION_HEADERS = /^[^!-~]*Proc-Type: ?4,ENCRYPTED[^!-~]+DEK-Info: ?([\w-]+,[0-9A-Fa-f]+)/;

function decoded(block: Block | Armor): Block {
  if ('der' in block) return block;
  const { label, body, place } = block;
  const encryption = label.endsWith('PRIVATE KEY') ? ENCRYPTION_HEADERS.exec(body) : null;
  const der = decodeBase64(encryption ? body.slice(encryption[0].length) : body);
  if (der === undefined) throw damaged(place, 'it has characters that are not base64');
  if (encryption) return { label, der, place, headers: `Proc-Type: 4,ENCRYPTED\nDEK-Info: ${encryption[1]}\n\n` };

  const { length } = within(place, () => DerReader.over(der).read(Tag.sequence).encoded());
  if (length === der.length) return { label, der, place };
  const trustSettings = "it has OpenSSL's trust settings, which may forbid its use and are not read here";
  throw damaged(place, label === 'TRUSTED CERTIFICATE' ? trustSettings : 'it has data after its end');
}
