// Distinguished names: RFC 5280 §4.1.2.4.
import { spend } from '../der/allowance.js';
import { DerReader } from '../der/reader.js';
import { Tag } from '../der/tags.js';
import { readOid } from '../der/values.js';
import { printable, quote } from './printable.js';

export interface Name {
  readonly der: Buffer;
  /** Equal for names that match, a prefix of the key of every name below this one, and empty for an empty name. */
  readonly key: string;
}

interface Attribute {
  readonly oid: string;
  /** Undefined where the value is not a string. */
  readonly text: string | undefined;
  readonly value: DerReader;
}

export const COMMON_NAME = '2.5.4.3';
export const EMAIL_ADDRESS = '1.2.840.113549.1.9.1';

/** A warning that quotes a string costs more than reading the string did. */
const MAX_WARNINGS = 16;

const SHORT_NAMES: Readonly<Record<string, string>> = {
  [COMMON_NAME]: 'CN',
  [EMAIL_ADDRESS]: 'emailAddress',
  '2.5.4.4': 'SN',
  '2.5.4.5': 'serialNumber',
  '2.5.4.6': 'C',
  '2.5.4.7': 'L',
  '2.5.4.8': 'ST',
  '2.5.4.9': 'STREET',
  '2.5.4.10': 'O',
  '2.5.4.11': 'OU',
  '2.5.4.12': 'title',
  '2.5.4.15': 'businessCategory',
  '2.5.4.17': 'postalCode',
  '2.5.4.42': 'GN',
  '2.5.4.97': 'organizationIdentifier',
  '0.9.2342.19200300.100.1.1': 'UID',
  '0.9.2342.19200300.100.1.25': 'DC',
};

export function readName(element: DerReader, warnings: string[]): Name {
  const keys: string[] = [];
  while (element.peek() !== undefined) keys.push(rdnKey(readRdn(element.read(Tag.set), warnings)));
  keys.push('');
  return { der: element.encoded(), key: keys.join('/') };
}

/** The attributes are seldom wanted, so a Name does not keep them. */
function rdnsOf({ der }: Name): Attribute[][] {
  return DerReader.of(der)
    .all()
    .map((rdn) => readRdn(rdn, []));
}

function readRdn(element: DerReader, warnings: string[]): Attribute[] {
  if (element.length === 0) throw element.malformed('an empty part of a name');
  const attributes = [readAttribute(element.read(Tag.sequence), warnings)];
  while (element.peek() !== undefined) attributes.push(readAttribute(element.read(Tag.sequence), warnings));
  return attributes;
}

function readAttribute(attribute: DerReader, warnings: string[]): Attribute {
  const oid = readOid(attribute.read(Tag.oid));
  const value = attribute.only();
  spend(1);
  return { oid, text: readString(value, warnings), value };
}

function readString(value: DerReader, warnings: string[]): string | undefined {
  const latin1 = value.text('latin1');
  switch (value.tag) {
    case Tag.printableString:
      if (/[^A-Za-z0-9 '()+,\-./:=?]/.test(latin1) && warnings.length < MAX_WARNINGS) {
        warnings.push(`the PrintableString ${quote(latin1)} has a character that the type does not allow`);
      }
      return latin1;
    case Tag.ia5String:
    case Tag.visibleString:
    case Tag.numericString:
      if (/[\x80-\xff]/.test(latin1) && warnings.length < MAX_WARNINGS)
        warnings.push(`the ASCII string ${quote(latin1)} is not ASCII`);
      return latin1;
    case Tag.teletexString:
      // T.61 in name, Latin-1 in practice.
      return latin1;
    case Tag.utf8String:
      return /[\x80-\xff]/.test(latin1) ? decodeUnicode(value, 'utf-8') : latin1;
    case Tag.bmpString:
      return decodeUnicode(value, 'utf-16be');
    case Tag.universalString:
      return decodeUniversal(value);
    default:
      return undefined;
  }
}

function decodeUnicode(value: DerReader, encoding: string): string {
  try {
    return new TextDecoder(encoding, { fatal: true }).decode(value.content());
  } catch {
    throw value.malformed(`a name that is not valid ${encoding}`);
  }
}

function decodeUniversal(value: DerReader): string {
  const bytes = value.content();
  let text = '';
  for (let at = 0; at < bytes.length; at += 4) {
    const codePoint = at + 4 <= bytes.length ? bytes.readUInt32BE(at) : Number.POSITIVE_INFINITY;
    if (codePoint > 0x10ffff) throw value.malformed('a name that is not valid UCS-4');
    text += String.fromCodePoint(codePoint);
  }
  return text;
}

/** The attributes of one part are a set, so their order does not count. */
function rdnKey(rdn: readonly Attribute[]): string {
  const first = rdn[0];
  return first && rdn.length === 1 ? attributeKey(first) : rdn.map(attributeKey).sort().join('+');
}

/** The length keeps a value from passing for several attributes. */
function attributeKey({ oid, text, value }: Attribute): string {
  if (text === undefined) return `${oid}#${value.encoded().toString('hex')}`;
  const prepared = prepare(text);
  return `${oid}=${prepared.length}:${prepared}`;
}

/** RFC 5280 §7.1, RFC 4518: case, compatibility forms, invisible characters and runs of spaces do not count. */
function prepare(text: string): string {
  const folded = /[^ -~]/.test(text) ? foldUnicode(text) : text.toLowerCase();
  return (folded.includes('  ') ? folded.replace(/ +/g, ' ') : folded).trim();
}

function foldUnicode(text: string): string {
  spend(2 + (text.length >> 1));
  const visible = text
    .replace(/[\t-\r\x85\p{Z}]/gu, ' ')
    .replace(/[\p{Cc}\p{Cf}\p{Default_Ignorable_Code_Point}\u1806\ufffc]/gu, '');
  // Normalising a run of combining marks takes quadratic time. UAX #15 §13: no language needs more than 30.
  if (/[\p{M}\uff9e\uff9f]{31}/u.test(visible)) return visible;
  // By way of capitals, so that ß is ss. A dotless ı is no i, though its capital is I.
  return visible
    .normalize('NFKC')
    .replace(/[^\u0131]+/g, (letters) => letters.toUpperCase())
    .toLowerCase()
    .normalize('NFKC');
}

export function attributeValues(name: Name, oid: string): string[] {
  return rdnsOf(name)
    .flat()
    .flatMap((attribute) => (attribute.oid === oid ? [attribute.text ?? ''] : []));
}

/** RFC 4514: "CN=Example Root,O=Example,C=US". */
export function formatName(name: Name): string {
  return rdnsOf(name)
    .map((rdn) => rdn.map(formatAttribute).join('+'))
    .reverse()
    .join(',');
}

function formatAttribute({ oid, text, value }: Attribute): string {
  const escaped = text?.replace(/["+,;<>\\]|^[ #]| $/g, '\\$&') ?? `#${value.encoded().toString('hex')}`;
  return `${SHORT_NAMES[oid] ?? oid}=${printable(escaped)}`;
}
