/** The identifier octets of the universal types that X.509 uses. */
export const Tag = {
  boolean: 0x01,
  integer: 0x02,
  bitString: 0x03,
  octetString: 0x04,
  null: 0x05,
  oid: 0x06,
  enumerated: 0x0a,
  utf8String: 0x0c,
  numericString: 0x12,
  printableString: 0x13,
  teletexString: 0x14,
  ia5String: 0x16,
  utcTime: 0x17,
  generalizedTime: 0x18,
  visibleString: 0x1a,
  universalString: 0x1c,
  bmpString: 0x1e,
  sequence: 0x30,
  set: 0x31,
} as const;

/** The identifier octet of `[number]` on a primitive value. */
export const primitive = (number: number): number => 0x80 | number;

/** The identifier octet of `[number]` on a constructed value, or as an EXPLICIT tag. */
export const constructed = (number: number): number => 0xa0 | number;

export function tagName(tag: number): string {
  if ((tag & 0xc0) === 0x80) return `[${tag & 0x1f}]`;
  return Object.entries(Tag).find(([, value]) => value === tag)?.[0] ?? `tag 0x${tag.toString(16)}`;
}
