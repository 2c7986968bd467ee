// The fields by which blocks and filters know a certificate, exactly as they are encoded. The process hook asks for
// them on every handshake, of certificates that OpenSSL may have read more leniently than we would, so nothing is parsed.
import { VerifyError } from '../errors.js';

/** Offsets in the certificate. */
export interface Span {
  readonly header: number;
  readonly content: number;
  readonly end: number;
}

export interface Identity {
  readonly serial: Span;
  readonly issuer: Span;
  readonly subject: Span;
  readonly spki: Span;
}

const INTEGER = 0x02;
const SEQUENCE = 0x30;
const VERSION = 0xa0;

/** RFC 5280 §4.1. It throws rather than find a field anywhere but where OpenSSL would. */
export function locateIdentity(der: Buffer): Identity {
  const certificate = spanAt(der, 0, SEQUENCE, der.length);
  const { content, end } = spanAt(der, certificate.content, SEQUENCE, certificate.end);
  const afterVersion = der[content] === VERSION ? spanAt(der, content, VERSION, end).end : content;
  const serial = spanAt(der, afterVersion, INTEGER, end);
  const algorithm = spanAt(der, serial.end, SEQUENCE, end);
  const issuer = spanAt(der, algorithm.end, SEQUENCE, end);
  const validity = spanAt(der, issuer.end, SEQUENCE, end);
  const subject = spanAt(der, validity.end, SEQUENCE, end);
  return { serial, issuer, subject, spki: spanAt(der, subject.end, SEQUENCE, end) };
}

/** A length may be written longer than it need be. A tag may not, since its second byte would be taken for the length. */
function spanAt(der: Buffer, header: number, tag: number, limit: number): Span {
  const first = der[header + 1] ?? 0;
  const content = header + 2 + (first > 0x80 ? first & 0x7f : 0);
  let length = first > 0x80 ? 0 : first;
  for (let at = header + 2; at < content; at++) length = length * 256 + (der[at] ?? 0);
  if (der[header] !== tag || first === 0x80 || content + length > limit) {
    throw new VerifyError('ERR_MALFORMED_DER', `malformed DER at byte ${header}: not the field that belongs there`);
  }
  return { header, content, end: content + length };
}
