// A SignedCertificateTimestampList: RFC 6962 §3.3.

/**
 * Views of the SCTs in a list, or undefined if its lengths do not add up. Each SCT has its own length,
 * so that a reader can pass over those of a version that it does not know.
 *
 * @example
 * const scts = splitSCTList(DerReader.of(extension.value, Tag.octetString).content());
 */
export function splitSCTList(list: Uint8Array): Uint8Array[] | undefined {
  const lengthAt = (at: number): number => (list[at] ?? 0) * 256 + (list[at + 1] ?? 0);
  if (list.length <= 2 || lengthAt(0) !== list.length - 2) return undefined;
  const scts: Uint8Array[] = [];
  for (let at = 2; at < list.length; ) {
    const end = at + 2 + lengthAt(at);
    if (end > list.length) return undefined;
    scts.push(new Uint8Array(list.buffer, list.byteOffset + at + 2, end - at - 2));
    at = end;
  }
  return scts;
}
