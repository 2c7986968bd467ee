/**
 * The DER of an element whose content is `parts`, one after another.
 *
 * @example encodeElement(Tag.sequence, first.encoded(), second.encoded())
 */
export function encodeElement(tag: number, ...parts: readonly Uint8Array[]): Buffer {
  const length = parts.reduce((sum, part) => sum + part.length, 0);
  if (length < 0x80) return Buffer.concat([Uint8Array.of(tag, length), ...parts]);
  const octets = 4 - (Math.clz32(length) >> 3);
  const header = Buffer.alloc(2 + octets);
  header.set([tag, 0x80 | octets]);
  header.writeUIntBE(length, 2, octets);
  return Buffer.concat([header, ...parts]);
}
