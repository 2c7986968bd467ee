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

const VERSION_TAG = 0xa0;

/** RFC 5280 §4.1 */
export function locateIdentity(der: Buffer): Identity {
  const first = spanAt(der, spanAt(der, spanAt(der, 0).content).content);
  const serial = der[first.header] === VERSION_TAG ? spanAt(der, first.end) : first;
  const algorithm = spanAt(der, serial.end);
  const issuer = spanAt(der, algorithm.end);
  const validity = spanAt(der, issuer.end);
  const subject = spanAt(der, validity.end);
  return { serial, issuer, subject, spki: spanAt(der, subject.end) };
}

function spanAt(der: Buffer, header: number): Span {
  const first = der[header + 1] ?? 0;
  const content = header + 2 + (first > 0x80 ? first & 0x7f : 0);
  let length = first > 0x80 ? 0 : first;
  for (let at = header + 2; at < content; at++) length = length * 256 + (der[at] ?? 0);
  if (first === 0x80 || content + length > der.length) {
    throw new VerifyError('ERR_MALFORMED_DER', `malformed DER at byte ${header}: an element without an end`);
  }
  return { header, content, end: content + length };
}
