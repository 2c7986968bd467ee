// Tells what unlabelled input is.
import type { DerReader } from '../der/reader.js';
import { constructed, Tag } from '../der/tags.js';
import { BUNDLE, type Format, PKCS7_LABELS, PRIVATE_KEY } from './formats.js';

const JAVA_MAGIC: ReadonlyMap<number, 'JKS' | 'JCEKS'> = new Map([
  [0xfeedfeed, 'JKS'],
  [0xcececece, 'JCEKS'],
] as const);

/** The forms that hold other things and are not DER, judged by their first bytes. */
export function containerOf(bytes: Buffer): 'PKCS7' | 'PKCS12' | 'JKS' | 'JCEKS' | undefined {
  if (bytes[0] !== Tag.sequence) return bytes.length < 4 ? undefined : JAVA_MAGIC.get(bytes.readUInt32BE(0));
  const length = bytes[1] ?? 0;
  const first = 2 + (length > 0x80 ? length - 0x80 : 0);
  if (bytes[first] === Tag.oid) return 'PKCS7';
  const isVersion3 = bytes[first] === Tag.integer && bytes[first + 1] === 1 && bytes[first + 2] === 3;
  return isVersion3 && bytes[first + 3] === Tag.sequence ? 'PKCS12' : undefined;
}

/** A container, a SEQUENCE with a long length, which no text starts with, or a short one that fills the input. */
export function isBinary(bytes: Buffer): boolean {
  if (bytes[0] !== Tag.sequence) return containerOf(bytes) !== undefined;
  const length = bytes[1] ?? 0;
  return length >= 0x80 ? length <= 0x84 : length === bytes.length - 2;
}

/** Whether a SEQUENCE that follows a certificate is OpenSSL's trust settings, rather than a thing of its own. */
export function isTrustSettings(structure: DerReader): boolean {
  if (structure.peek() !== Tag.sequence) return structure.peek() !== Tag.integer && structure.peek() !== Tag.oid;
  const first = structure.read();
  while (first.peek() === Tag.oid) first.read();
  return first.peek() === undefined && structure.peek() !== Tag.bitString;
}

/** The PEM label that fits a DER structure, judged by the tags of its first fields. */
export function labelOf(structure: DerReader): string {
  const first = structure.read();
  const second = structure.peek() === undefined ? undefined : structure.read().tag;
  if (first.tag === Tag.integer) {
    if (second === Tag.sequence) return 'PRIVATE KEY';
    if (second === Tag.octetString) return 'EC PRIVATE KEY';
    return first.length === 1 ? 'RSA PRIVATE KEY' : 'RSA PUBLIC KEY';
  }
  if (second === Tag.octetString) return 'ENCRYPTED PRIVATE KEY';
  if (second === Tag.bitString) return 'PUBLIC KEY';
  if (first.peek() === constructed(0)) return 'CERTIFICATE';

  const fields: number[] = [];
  while (fields.length < 6 && first.peek() !== undefined) fields.push(first.read().tag);
  if (fields.includes(Tag.utcTime) || fields.includes(Tag.generalizedTime)) return 'X509 CRL';
  return fields.length < 6 ? 'CERTIFICATE REQUEST' : 'CERTIFICATE';
}

const TO_CERTIFICATES =
  '`x-keystore to-pem FILE --no-key > certificates.pem`, of @x/keystore, takes its certificates out';

const KEYSTORES: ReadonlyMap<string, { name: string; forCertificates: string; forKey: string }> = new Map([
  [
    'PKCS12',
    {
      name: 'a PKCS#12 keystore',
      forCertificates: TO_CERTIFICATES,
      forKey: '`x-keystore to-pem FILE --key-out key.pem`, of @x/keystore, takes its key out',
    },
  ],
  ['JKS', { name: 'a Java keystore (JKS)', forCertificates: TO_CERTIFICATES, forKey: toPKCS12('JKS') }],
  [
    'JCEKS',
    {
      name: 'a Java keystore (JCEKS)',
      forCertificates:
        '`keytool -list -rfc -storetype JCEKS -keystore FILE > certificates.pem` takes its certificates out',
      forKey: toPKCS12('JCEKS'),
    },
  ],
]);

function toPKCS12(type: string): string {
  const command = `keytool -importkeystore -srcstoretype ${type} -srckeystore FILE -deststoretype PKCS12 -destkeystore converted.p12`;
  return `\`${command}\` turns it into PKCS#12, which @x/keystore opens`;
}

/** Names what has this label and, for a keystore, the command that gets from it what `wanted` reads. */
export function describeLabel(label: string | undefined, wanted: Format): string {
  if (label === undefined) return 'data without its "-----BEGIN" and "-----END" lines';
  const keystore = KEYSTORES.get(label);
  if (keystore === undefined) return PKCS7_LABELS.includes(label) ? 'PKCS#7 without any' : `a block labelled ${label}`;
  if (wanted.labels === BUNDLE.labels) return `${keystore.name}: ${keystore.forCertificates}`;
  return wanted === PRIVATE_KEY ? `${keystore.name}: ${keystore.forKey}` : keystore.name;
}

/** Says what a text without PEM is. It quotes nothing, since the text may be a secret. */
export function describeText(text: string): string {
  const start = text.slice(0, 400).replace(/^[^!-~]+/, '');
  if (text.trim() === '') return 'empty input';
  if (/-----BEGIN [A-Z]/.test(text)) return 'text that only mentions a "-----BEGIN" line';
  if (/^0[\x80-\x84\ufffd]/.test(text)) return 'a binary file that was read as text (pass its bytes)';
  if (start.startsWith('<')) return 'an HTML or XML page';
  if (/^[[{]/.test(start)) return 'JSON';
  if (/^(?:ssh|ecdsa)-/.test(start)) return 'an SSH key';
  if (/^[^\r\n]+\.(?:pem|crt|cer|der|key|csr|crl|p7b|p7c)$/i.test(start))
    return 'a file name (pass the content of the file)';
  return /[^\t\r\n -~\x80-\uffff]/.test(text.slice(0, 400))
    ? 'binary data that is not DER'
    : 'text with no "-----BEGIN" line';
}
