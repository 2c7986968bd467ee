// Whether a name lies in a subtree, for each form of name: RFC 5280 §4.2.1.10.
import type { GeneralName } from '../../x509/general-name.js';
import { hostOfUri, isDnsName, isDnsPattern, parseMailbox } from '../../x509/name-syntax.js';

export interface Form {
  /** A name, ready to compare; undefined if it is malformed. */
  name(value: string): string | undefined;
  /** The base of a subtree, ready to compare; undefined if it is malformed. */
  base(value: string): string | undefined;
  /** Whether all that `name` stands for is in the subtree. */
  contains(base: string, name: string): boolean;
  /** Whether any of it is, where that is another question. */
  overlaps?(base: string, name: string): boolean;
}

/** Empty for every name, or a domain, which a leading dot limits to what is below it. */
function domainBase(value: string): string | undefined {
  return value === '' || isDnsName(value.replace(/^\./, '')) ? value.toLowerCase() : undefined;
}

/** For email and URIs, a base without a leading dot is one host. */
function containsHost(base: string, host: string): boolean {
  return base === '' || (base.startsWith('.') ? host.endsWith(base) : host === base);
}

export const dns: Form = {
  name: (value) => (isDnsPattern(value) ? value.toLowerCase() : undefined),
  base: domainBase,
  contains: (base, name) => containsHost(base, name) || (name.endsWith(base) && name.at(-base.length - 1) === '.'),
  // `*.example.com` stands for `secret.example.com` among others.
  overlaps: (base, name) =>
    dns.contains(base, name) || (name.startsWith('*.') && base.slice(base.indexOf('.')) === name.slice(1)),
};

function mailbox(value: string): string | undefined {
  const parts = parseMailbox(value);
  return parts && `${parts.local}@${parts.domain}`;
}

const email: Form = {
  name: mailbox,
  base: (value) => (value.includes('@') ? mailbox(value) : domainBase(value)),
  contains: (base, name) =>
    base.includes('@') ? name === base : containsHost(base, name.slice(name.lastIndexOf('@') + 1)),
};

const uri: Form = { name: hostOfUri, base: domainBase, contains: containsHost };

/** Addresses are compared as a family's length and then its bits, so that a subtree is a prefix. */
function bitsOf(hex: string): string {
  return BigInt(`0x${hex}`)
    .toString(2)
    .padStart(hex.length * 4, '0');
}

const ip: Form = {
  name: (hex) => (hex.length === 8 || hex.length === 32 ? `${hex.length}:${bitsOf(hex)}` : undefined),
  base(hex) {
    const half = hex.length / 2;
    const address = ip.name(hex.slice(0, half));
    const ones = address && /^(1*)0*$/.exec(bitsOf(hex.slice(half)))?.[1];
    return ones === undefined ? undefined : address?.slice(0, `${half}:`.length + ones.length);
  },
  contains: (base, name) => name.startsWith(base),
  // RFC 4291 §2.5.5.2: ::ffff:10.0.0.1 reaches 10.0.0.1.
  overlaps: (base, name) => name.startsWith(base) || name.replace(/^32:0{80}1{16}/, '8:').startsWith(base),
};

const directory: Form = { name: (key) => key, base: (key) => key, contains: (base, name) => name.startsWith(base) };

/** A name of any other form cannot be compared, so a constraint on its form refuses it. */
export const FORMS: Readonly<Partial<Record<GeneralName['type'], Form>>> = { dns, email, uri, ip, directory };
