// A certificate as the validator sees it: RFC 5280 §4.1. Stores and caches share these, so callers never get one.
import type { DerReader } from '../der/reader.js';
import { constructed, primitive, Tag } from '../der/tags.js';
import { integerPadding, readCount, readTime } from '../der/values.js';
import { VerifyError } from '../errors.js';
import type { Trust } from '../pem/trust.js';
import { type ExtensionList, readExtensionList } from './extension-list.js';
import { type KnownExtensions, readKnownExtensions } from './extensions.js';
import { formatGeneralName } from './general-name.js';
import { attributeValues, COMMON_NAME, formatName, type Name, readName } from './name.js';
import { printable } from './printable.js';
import { PublicKey } from './public-key.js';
import { readSigned, type Signed } from './signature.js';

export interface Fields extends Signed {
  readonly der: Buffer;
  readonly version: number;
  /** Hex, in two's complement and its shortest form. */
  readonly serial: string;
  readonly issuer: Name;
  readonly subject: Name;
  /** Milliseconds since 1970. */
  readonly notBefore: number;
  readonly notAfter: number;
  readonly publicKey: PublicKey;
  readonly extensions: ExtensionList;
  readonly known: KnownExtensions;
  readonly warnings: readonly string[];
  /** The trust settings that came with it, which count only in a store. */
  readonly trust: Trust | undefined;
}

/** A leaf with 10,000 names has about 400 KB. Reading costs time by the byte, and so does every later look. */
const MAX_CERTIFICATE_BYTES = 1024 * 1024;

/** Keeps views of `der`, which nobody may change afterwards. */
export function readFields(der: Buffer, trust?: Trust): Fields {
  if (der.length > MAX_CERTIFICATE_BYTES) {
    const message = `The certificate is ${der.length} bytes, and the limit for one is ${MAX_CERTIFICATE_BYTES}.`;
    throw new VerifyError('ERR_PEM_TOO_LARGE', message);
  }
  const warnings: string[] = [];
  const { body, tbs, signatureAlgorithm, signature, repeats } = readSigned(der);
  const version = readVersion(body.optional(constructed(0)), warnings);
  const serial = readOwnSerial(body.read(Tag.integer), warnings);
  repeats(body.read(Tag.sequence));
  const issuerField = body.read(Tag.sequence);
  const validity = body.read(Tag.sequence);
  const subjectField = body.read(Tag.sequence);
  const publicKey = new PublicKey(body.read(Tag.sequence), warnings);
  if (version >= 2) {
    const uniqueIds = [body.optional(primitive(1)), body.optional(primitive(2))];
    if (uniqueIds.some(Boolean)) warnings.push('it has a unique identifier, which CAs must not write');
  }
  const extensionsField = body.optional(constructed(3))?.only(Tag.sequence);
  if (extensionsField && version !== 3)
    throw extensionsField.malformed(`extensions in a version ${version} certificate`);
  body.finish();

  const issuer = readName(issuerField, warnings);
  const extensions = readExtensionList(extensionsField, warnings);
  return {
    der,
    tbs,
    signatureAlgorithm,
    signature,
    version,
    serial,
    issuer,
    subject: readName(subjectField, warnings),
    notBefore: readValidityTime(validity.read(), warnings),
    notAfter: readValidityTime(validity.only(), warnings),
    publicKey,
    extensions,
    known: readKnownExtensions(extensions, issuer, warnings),
    warnings,
    trust,
  };
}

function readVersion(field: DerReader | undefined, warnings: string[]): number {
  if (field === undefined) return 1;
  const version = readCount(field.only(Tag.integer)) + 1;
  if (version > 3) throw field.malformed(`the unknown version ${version}`);
  if (version === 1) warnings.push('version 1 is written out, though DER leaves a default out');
  return version;
}

/** Padding is dropped, so that a CRL finds the number however either side wrote it. */
export function readSerial(element: DerReader): string {
  return element.text('hex').slice(2 * integerPadding(element));
}

/** RFC 5280 §4.1.2.2 */
function readOwnSerial(element: DerReader, warnings: string[]): string {
  const serial = readSerial(element);
  if (serial.length < 2 * element.length) warnings.push('the serial number is padded');
  if (serial === '00') warnings.push('the serial number is zero');
  if (element.byte(0) >= 0x80) warnings.push('the serial number is negative');
  if (serial.length > (serial.startsWith('00') ? 42 : 40)) warnings.push('the serial number is longer than 20 bytes');
  return serial;
}

/** RFC 5280 §4.1.2.5 */
function readValidityTime(element: DerReader, warnings: string[]): number {
  const time = readTime(element);
  if (element.tag === Tag.generalizedTime && time >= Date.UTC(1950, 0) && time < Date.UTC(2050, 0)) {
    warnings.push('a date before 2050 is written as GeneralizedTime');
  }
  return time;
}

/** RFC 5280 §6.1: the same name is subject and issuer. */
export function isSelfIssued({ subject, issuer }: Fields): boolean {
  return subject.key === issuer.key;
}

export function isCA({ known }: Fields): boolean {
  return known.basicConstraints?.isCA === true;
}

/** What people would call a name: its common name, or else all of it. */
function labelOfName(name: Name): string {
  return printable(attributeValues(name, COMMON_NAME).at(-1) ?? '') || formatName(name);
}

export function labelOf({ subject, known, serial }: Fields): string {
  const altName = known.altNames?.[0];
  return labelOfName(subject) || (altName ? formatGeneralName(altName) : `serial ${serial}`);
}
