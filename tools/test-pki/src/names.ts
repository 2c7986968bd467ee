import { isIP } from 'node:net';
import { element, explicit, oid, sequence, sequenceOf } from './der.js';

const ATTRIBUTES = {
  C: '2.5.4.6',
  ST: '2.5.4.8',
  L: '2.5.4.7',
  O: '2.5.4.10',
  OU: '2.5.4.11',
  CN: '2.5.4.3',
  E: '1.2.840.113549.1.9.1',
} as const;

/** A common name; or attributes in order, each a UTF8String or ready DER; or the DER of a whole name. */
export type NameInput = string | Uint8Array | { readonly [type in keyof typeof ATTRIBUTES]?: string | Uint8Array };

/** A string is a DNS name, or an IP address (`10.0.0.0/8` in a name constraint) if it looks like one. */
export type GeneralNameInput =
  | string
  | Uint8Array
  | { readonly dns: string }
  | { readonly email: string }
  | { readonly uri: string }
  | { readonly directory: NameInput };

export function name(input: NameInput): Buffer {
  if (typeof input === 'string') return name({ CN: input });
  if (ArrayBuffer.isView(input)) return Buffer.from(input);
  return sequenceOf(
    Object.entries(input).map(([type, value]) => {
      const tag = type === 'C' ? 0x13 : type === 'E' ? 0x16 : 0x0c;
      const encoded = typeof value === 'string' ? element(tag, Buffer.from(value)) : value;
      return element(0x31, sequence(oid(ATTRIBUTES[type as keyof typeof ATTRIBUTES]), encoded));
    }),
  );
}

function addressBytes(address: string): Buffer {
  if (isIP(address) === 4) return Buffer.from(address.split('.').map(Number));
  const [head = [], tail = []] = address.split('::').map((half) => half.split(':').filter(Boolean));
  const groups = [...head, ...Array<string>(8 - head.length - tail.length).fill('0'), ...tail];
  return Buffer.from(groups.map((group) => group.padStart(4, '0')).join(''), 'hex');
}

function addressOrRange(address: string, prefix: string | undefined): Buffer {
  const bytes = addressBytes(address);
  if (prefix === undefined) return bytes;
  const mask = bytes.map((_, index) => 0xff00 >> Math.min(8, Math.max(0, Number(prefix) - 8 * index)));
  return Buffer.concat([bytes, mask]);
}

export function generalName(input: GeneralNameInput): Buffer {
  if (typeof input === 'string') {
    const [address = '', prefix] = input.split('/');
    return isIP(address) ? element(0x87, addressOrRange(address, prefix)) : generalName({ dns: input });
  }
  if (ArrayBuffer.isView(input)) return Buffer.from(input);
  if ('dns' in input) return element(0x82, Buffer.from(input.dns));
  if ('email' in input) return element(0x81, Buffer.from(input.email));
  if ('uri' in input) return element(0x86, Buffer.from(input.uri));
  return explicit(4, name(input.directory));
}
