// Tells what unlabelled input is.
import type { DerReader } from '../der/reader.js';
import { constructed, Tag } from '../der/tags.js';

/** The PEM label that fits a DER structure, judged by the tags of its first fields. */
export function labelOf(structure: DerReader): string {
  const first = structure.read();
  const second = structure.peek() === undefined ? undefined : structure.read().tag;
  if (first.tag === Tag.oid) return 'PKCS7';
  if (first.tag === Tag.integer) {
    if (first.byte(0) === 3 && second === Tag.sequence) return 'PKCS12';
    if (second === Tag.sequence) return 'PRIVATE KEY';
    if (second === Tag.octetString) return 'EC PRIVATE KEY';
    return first.length === 1 ? 'RSA PRIVATE KEY' : 'RSA PUBLIC KEY';
  }
  if (second === Tag.octetString) return 'ENCRYPTED PRIVATE KEY';
  if (second === Tag.bitString) return 'PUBLIC KEY';
  if (first.peek() === constructed(0)) return 'CERTIFICATE';

  const fields = first.all().map(({ tag }) => tag);
  if (fields.includes(Tag.utcTime) || fields.includes(Tag.generalizedTime)) return 'X509 CRL';
  return fields.length < 6 ? 'CERTIFICATE REQUEST' : 'CERTIFICATE';
}

const PKCS7 = 'a PKCS#7 file (`openssl pkcs7 -print_certs` turns it into PEM)';

const ADVICE: Readonly<Record<string, string>> = {
  PKCS7,
  'PKCS #7 SIGNED DATA': PKCS7,
  PKCS12: 'a PKCS#12 file (`x-keystore to-pem` turns it into PEM)',
};

export function describeLabels(labels: readonly string[]): string {
  return [...new Set(labels)]
    .slice(0, 5)
    .map((label) => ADVICE[label] ?? `a block labelled ${label}`)
    .join(' and ');
}

/** Says what a text without PEM is. It quotes nothing, since the text may be a secret. */
export function describeText(text: string): string {
  const start = text.slice(0, 400).replace(/^[^!-~]+/, '');
  if (text.trim() === '') return 'empty input';
  if (/-----BEGIN [A-Z]/.test(text)) return 'only blocks that are commented out with #';
  if (start.startsWith('<')) return 'an HTML or XML page';
  if (/^[[{]/.test(start)) return 'JSON';
  if (/^(?:ssh|ecdsa)-/.test(start)) return 'an SSH key';
  if (/^[^\r\n]+\.(?:pem|crt|cer|der|key|csr|crl)$/i.test(start)) return 'a file name (pass the content of the file)';
  return /[^\t\r\n -~\x80-\uffff]/.test(text.slice(0, 400))
    ? 'binary data that is not DER'
    : 'text with no "-----BEGIN" line';
}
