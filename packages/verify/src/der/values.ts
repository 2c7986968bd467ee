// The primitive values. Each function takes an element whose tag the caller has checked,
// since an IMPLICIT tag may stand in place of the universal one.
import { spend } from './allowance.js';
import type { DerReader } from './reader.js';
import { Tag } from './tags.js';

const MAX_OID_BYTES = 128;

/** The same few dozen identifiers make up nearly all that are ever read. */
const familiarOids = new Map<string, string>();
const MAX_FAMILIAR_OIDS = 500;
const MAX_FAMILIAR_BYTES = 12;

/** X.690 §8.19, in dotted form. */
export function readOid(element: DerReader): string {
  const bytes = element.text('latin1');
  if (bytes.length > MAX_FAMILIAR_BYTES) spend(bytes.length);
  const familiar = familiarOids.get(bytes);
  if (familiar !== undefined) return familiar;
  const dotted = decodeOid(element);
  if (familiarOids.size >= MAX_FAMILIAR_OIDS) familiarOids.clear();
  if (bytes.length <= MAX_FAMILIAR_BYTES) familiarOids.set(bytes, dotted);
  return dotted;
}

function decodeOid(element: DerReader): string {
  const { length } = element;
  if (length === 0 || length > MAX_OID_BYTES || element.byte(length - 1) >= 0x80) {
    throw element.malformed('an object identifier that is empty, unfinished or too long');
  }
  let dotted = '';
  let arc: number | bigint = 0;
  for (let index = 0; index < length; index++) {
    const byte = element.byte(index);
    if (arc === 0 && byte === 0x80) throw element.malformed('a padded object identifier');
    arc = typeof arc === 'number' && arc < 2 ** 40 ? arc * 128 + (byte & 0x7f) : appendToLargeArc(arc, byte);
    if (byte >= 0x80) continue;
    dotted += dotted === '' ? firstTwoArcs(arc) : `.${arc}`;
    arc = 0;
  }
  return dotted;
}

/** Arcs under 2.25 are UUIDs, which a number cannot hold. */
function appendToLargeArc(arc: number | bigint, byte: number): bigint {
  return BigInt(arc) * 128n + BigInt(byte & 0x7f);
}

function firstTwoArcs(packed: number | bigint): string {
  return packed < 80 ? `${Math.floor(Number(packed) / 40)}.${Number(packed) % 40}` : `2.${BigInt(packed) - 80n}`;
}

export function readBoolean(element: DerReader): boolean {
  if (element.length !== 1) throw element.malformed('a boolean that is not one byte');
  return element.byte(0) !== 0;
}

/** X.690 §8.3.2: how many leading bytes of an integer say nothing. DER allows none. */
export function integerPadding(element: DerReader): number {
  if (element.length === 0) throw element.malformed('an empty integer');
  let padding = 0;
  while (padding + 1 < element.length && element.byte(padding) === (element.byte(padding + 1) < 0x80 ? 0 : 0xff)) {
    padding++;
  }
  return padding;
}

/** The bit length of an integer that may not be negative. */
export function unsignedBits(element: DerReader): number {
  if (integerPadding(element) > 0 || element.byte(0) >= 0x80) throw element.malformed('a negative or padded integer');
  return (element.length - 1) * 8 + 32 - Math.clz32(element.byte(0));
}

/** An integer that may not be negative, of at most the 20 bytes that RFC 5280 asks us to handle. */
export function readUnsigned(element: DerReader): bigint {
  if (unsignedBits(element) > 160) throw element.malformed('an integer of more than 20 bytes');
  return BigInt(`0x${element.text('hex')}`);
}

export function readCount(element: DerReader): number {
  return element.length === 1 && element.byte(0) < 0x80 ? element.byte(0) : Number(readUnsigned(element));
}

/** The content of a BIT STRING, if it is whole bytes, as every key and signature is. */
export function readBitStringBytes(element: DerReader): Buffer | undefined {
  return element.length > 0 && element.byte(0) === 0 ? element.content().subarray(1) : undefined;
}

/** Those of `names` whose bit is set, counting from the left. */
export function readNamedBits<Name>(element: DerReader, names: readonly Name[]): Name[] {
  const unused = element.byte(0);
  const bits = (element.length - 1) * 8 - unused;
  if (unused > 7 || bits < 0) throw element.malformed('a bit string with too many unused bits');
  return names.filter((_, bit) => bit < bits && element.byte(1 + (bit >> 3)) & (0x80 >> (bit & 7)));
}

/** RFC 5280 §4.1.2.5: UTCTime or GeneralizedTime, in whole seconds and in UTC. Gives milliseconds since 1970. */
export function readTime(element: DerReader): number {
  const yearDigits = element.tag === Tag.utcTime ? 2 : 4;
  const isTime = element.tag === Tag.utcTime || element.tag === Tag.generalizedTime;
  if (!isTime || element.length !== yearDigits + 11 || element.byte(yearDigits + 10) !== 0x5a) {
    throw element.malformed('expected a time in whole seconds of UTC');
  }
  const pair = (at: number, lowest: number, highest: number): number => {
    const tens = element.byte(at) - 0x30;
    const ones = element.byte(at + 1) - 0x30;
    const value = tens * 10 + ones;
    if (ones < 0 || ones > 9 || value < lowest || value > highest) throw element.malformed('an impossible time');
    return value;
  };
  const shortYear = pair(yearDigits - 2, 0, 99);
  const century = yearDigits === 4 ? pair(0, 0, 99) : shortYear < 50 ? 20 : 19;
  const day = pair(yearDigits + 2, 1, 31);
  const date = new Date(0);
  const midnight = date.setUTCFullYear(century * 100 + shortYear, pair(yearDigits, 1, 12) - 1, day);
  if (date.getUTCDate() !== day) throw element.malformed('an impossible time');
  const minutes = pair(yearDigits + 4, 0, 23) * 60 + pair(yearDigits + 6, 0, 59);
  return midnight + (minutes * 60 + pair(yearDigits + 8, 0, 59)) * 1000;
}
