// GeneralName: RFC 5280 §4.2.1.6.
import { spend } from '../der/allowance.js';
import type { DerReader } from '../der/reader.js';
import { constructed, primitive, Tag } from '../der/tags.js';
import { readOid } from '../der/values.js';
import { formatName, type Name, readName } from './name.js';
import { printable } from './printable.js';

export type NameForm = 'dns' | 'email' | 'uri' | 'ip' | 'directory' | 'other' | 'registeredId' | 'x400' | 'ediParty';

/**
 * `value` is the text of a DNS name, email address or URI, not yet checked for sense; the key of a
 * directory name; the OID of a registered ID or of an other name's type; and otherwise hex.
 */
export type GeneralName =
  | { readonly type: 'directory'; readonly value: string; readonly name: Name }
  | { readonly type: Exclude<NameForm, 'directory'>; readonly value: string };

export function readGeneralNames(element: DerReader, warnings: string[]): GeneralName[] {
  const names: GeneralName[] = [];
  while (element.peek() !== undefined) names.push(readGeneralName(element.read(), warnings));
  return names;
}

export function readGeneralName(element: DerReader, warnings: string[]): GeneralName {
  spend(element.tag === constructed(4) ? 4 : 1);
  switch (element.tag) {
    case primitive(2):
      return { type: 'dns', value: element.text('latin1') };
    case primitive(7):
      return { type: 'ip', value: element.text('hex') };
    case primitive(1):
      return { type: 'email', value: element.text('latin1') };
    case primitive(6):
      return { type: 'uri', value: element.text('latin1') };
    case constructed(4):
      return directoryName(readName(element.only(Tag.sequence), warnings));
    case constructed(0):
      return { type: 'other', value: readOid(element.read(Tag.oid)) };
    case primitive(8):
      return { type: 'registeredId', value: readOid(element) };
    case constructed(3):
      return { type: 'x400', value: element.text('hex') };
    case constructed(5):
      return { type: 'ediParty', value: element.text('hex') };
    default:
      throw element.malformed('a name of no known form');
  }
}

export function directoryName(name: Name): GeneralName {
  return { type: 'directory', value: name.key, name };
}

export function formatGeneralName(name: GeneralName): string {
  if (name.type === 'directory') return formatName(name.name);
  return name.type === 'ip' ? formatAddress(name.value) : printable(name.value);
}

/** Dotted for IPv4, RFC 5952 for IPv6, and hex for what is neither. */
export function formatAddress(hex: string): string {
  if (hex.length === 8) return Buffer.from(hex, 'hex').join('.');
  if (hex.length !== 32) return `0x${hex}`;
  return new URL(`http://[${hex.replace(/.{4}(?!$)/g, '$&:')}]`).hostname.slice(1, -1);
}
