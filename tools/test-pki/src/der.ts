// Writes DER from parts that are already bytes, so that a test can also write what no library would.
import * as asn1js from 'asn1js';

const bytesOf = (value: { toBER(): ArrayBuffer }): Buffer => Buffer.from(value.toBER());

function lengthOctets(length: number): number[] {
  if (length < 0x80) return [length];
  const octets: number[] = [];
  for (let rest = length; rest > 0; rest = Math.floor(rest / 256)) octets.unshift(rest % 256);
  return [0x80 | octets.length, ...octets];
}

/** Any tag around any content. Absent parts are left out, as OPTIONAL fields are. */
export function element(tag: number, ...parts: (Uint8Array | undefined)[]): Buffer {
  const content = Buffer.concat(parts.filter((part) => part !== undefined));
  return Buffer.concat([Buffer.from([tag, ...lengthOctets(content.length)]), content]);
}

export const sequence = (...parts: (Uint8Array | undefined)[]): Buffer => element(0x30, ...parts);
export const sequenceOf = (parts: readonly Uint8Array[]): Buffer => element(0x30, Buffer.concat(parts));
export const explicit = (number: number, ...parts: (Uint8Array | undefined)[]): Buffer =>
  element(0xa0 | number, ...parts);
export const octetString = (bytes: Uint8Array): Buffer => element(0x04, bytes);
export const bitString = (bytes: Uint8Array, unused = 0): Buffer => element(0x03, Buffer.of(unused), bytes);
export const oid = (value: string): Buffer => bytesOf(new asn1js.ObjectIdentifier({ value }));
export const integer = (value: number | bigint): Buffer => bytesOf(asn1js.Integer.fromBigInt(value));
export const TRUE: Buffer = Buffer.of(0x01, 0x01, 0xff);
export const NULL: Buffer = Buffer.of(0x05, 0x00);

/** The same value under a context tag. */
export function implicit(number: number, encoded: Uint8Array): Buffer {
  const copy = Buffer.from(encoded);
  copy[0] = 0x80 | (copy.readUInt8(0) & 0x20) | number;
  return copy;
}

/** A BIT STRING with the given bits set, counted from the left. */
export function namedBits(bits: readonly number[]): Buffer {
  const last = Math.max(-1, ...bits);
  const bytes = Buffer.alloc((last >> 3) + 1);
  for (const bit of bits) bytes[bit >> 3] = bytes.readUInt8(bit >> 3) | (0x80 >> (bit & 7));
  return bitString(bytes, 7 - (last & 7));
}

/** RFC 5280 §4.1.2.5: UTCTime from 1950 to 2049, GeneralizedTime otherwise. */
export function time(date: Date): Buffer {
  const text = date.toISOString().replace(/[-:T]|\.\d+/g, '');
  const year = date.getUTCFullYear();
  return year >= 1950 && year < 2050 ? element(0x17, Buffer.from(text.slice(2))) : element(0x18, Buffer.from(text));
}

export function toPEM(label: string, der: Uint8Array): string {
  const lines = Buffer.from(der)
    .toString('base64')
    .replace(/.{1,64}/g, '$&\n');
  return `-----BEGIN ${label}-----\n${lines}-----END ${label}-----\n`;
}
