import { constructed, encodeElement, Tag } from '@x/verify/der';
import { invalidArgument, quote } from '../errors.js';

export const sequence = (...fields: Uint8Array[]): Uint8Array => encodeElement(Tag.sequence, ...fields);
export const sequenceOf = (items: readonly Uint8Array[]): Uint8Array =>
  encodeElement(Tag.sequence, Buffer.concat(items));
export const explicit = (inside: Uint8Array): Uint8Array => encodeElement(constructed(0), inside);
export const octetString = (bytes: Uint8Array): Uint8Array => encodeElement(Tag.octetString, bytes);

/** X.690 §11.6: in the order of the encodings. */
export function setOf(items: readonly Uint8Array[]): Uint8Array {
  return encodeElement(Tag.set, Buffer.concat(items.toSorted(Buffer.compare)));
}

/** Big-endian digits of `bits` bits each. */
function digits(value: bigint, bits: bigint): number[] {
  const last = Number(BigInt.asUintN(Number(bits), value));
  return value >> bits === 0n ? [last] : [...digits(value >> bits, bits), last];
}

export function integer(value: number): Uint8Array {
  const [first = 0, ...others] = digits(BigInt(value), 8n);
  return encodeElement(Tag.integer, Uint8Array.from(first < 0x80 ? [first, ...others] : [0, first, ...others]));
}

export function oid(dotted: string): Uint8Array {
  if (!/^(?:[01]\.[1-3]?\d|2\.(?:0|[1-9]\d*))(?:\.(?:0|[1-9]\d*))*$/.test(dotted)) {
    throw invalidArgument('an object identifier', 'like "1.2.840.113549"', quote(String(dotted)));
  }
  const [first = 0n, second = 0n, ...others] = dotted.split('.').map(BigInt);
  const bytes = [first * 40n + second, ...others].flatMap((arc) =>
    digits(arc, 7n).map((digit, index, all) => (index < all.length - 1 ? digit | 0x80 : digit)),
  );
  return encodeElement(Tag.oid, Uint8Array.from(bytes));
}

/** An AlgorithmIdentifier. */
export function algorithm(identifier: string, parameters: Uint8Array = Uint8Array.of(Tag.null, 0)): Uint8Array {
  return sequence(oid(identifier), parameters);
}
