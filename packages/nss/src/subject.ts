// Finds a certificate's subject by its place in the DER: X509Certificate would cost more than all other parsing.

const SEQUENCE = 0x30;
const VERSION = 0xa0;
const COMMON_NAME = Buffer.of(0x55, 0x04, 0x03);
/** Far more than any part of a certificate that is read here has. */
const MAX_ELEMENTS = 100;

interface Element {
  readonly tag: number;
  readonly content: Buffer;
}

/** The elements that exactly fill `bytes`, or none if they do not. */
function elementsOf(bytes: Buffer = Buffer.alloc(0)): Element[] {
  const elements: Element[] = [];
  for (let at = 0; at < bytes.length; ) {
    const [tag, first] = [bytes[at], bytes[at + 1]];
    if (tag === undefined || first === undefined || first === 0x80) return [];
    const start = at + 2 + (first > 0x80 ? first - 0x80 : 0);
    const length = first < 0x80 ? first : bytes.subarray(at + 2, start).reduce((sum, byte) => sum * 256 + byte, 0);
    at = start + length;
    if (at > bytes.length || elements.length === MAX_ELEMENTS) return [];
    elements.push({ tag, content: bytes.subarray(start, at) });
  }
  return elements;
}

/** RFC 5280 §4.1: the common names in the subject, or undefined if `der` is not laid out as a certificate. */
export function commonNamesOf(der: Buffer): string[] | undefined {
  const [certificate, ...trailing] = elementsOf(der);
  const [tbs, ...signature] = elementsOf(certificate?.content);
  if (certificate?.tag !== SEQUENCE || trailing.length > 0 || signature.length !== 2) return undefined;

  const fields = elementsOf(tbs?.content);
  const [_serial, _algorithm, _issuer, _validity, subject, key] = fields.slice(fields[0]?.tag === VERSION ? 1 : 0);
  if (subject?.tag !== SEQUENCE || key?.tag !== SEQUENCE) return undefined;

  return elementsOf(subject.content)
    .flatMap((relativeName) => elementsOf(relativeName.content))
    .map((attribute) => elementsOf(attribute.content))
    .flatMap(([type, value]) => (value && type?.content.equals(COMMON_NAME) ? [value.content.toString()] : []));
}
