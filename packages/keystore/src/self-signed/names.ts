import { isIP } from 'node:net';
import { domainToASCII } from 'node:url';
import { invalidArgument, quote, typeOf } from '../errors.js';

/** In the order of a certificate, each with its longest value (RFC 5280 Appendix A.1). */
const ATTRIBUTES = { C: 2, ST: 128, L: 128, O: 64, OU: 64, CN: 64 } as const;

export type Subject = { readonly [type in keyof typeof ATTRIBUTES]?: string };

export interface AltName {
  readonly type: 'dns' | 'ip';
  readonly value: string;
}

/** `CN=Shop, O=Example\, Inc.`, or OpenSSL's `/O=Example/CN=Shop`, or just a common name. */
function parseSubject(text: string): Record<string, string> {
  if (!text.includes('=')) return { CN: text };
  const parts = text.match(text.startsWith('/') ? /(?:\\.|[^/])+/gs : /(?:\\.|[^,])+/gs) ?? [];
  const pairs = parts.map((part) => {
    const [, type, value] = /^\s*(\w+)\s*=(.*)$/s.exec(part) ?? [];
    if (type === undefined || value === undefined) {
      throw invalidArgument('each part of the subject', 'TYPE=value, with \\, for a comma in a value', quote(part));
    }
    return [type.toUpperCase(), value.trim().replace(/\\(.)/gs, '$1')] as const;
  });
  const subject = Object.fromEntries(pairs);
  if (Object.keys(subject).length < pairs.length) throw invalidArgument('the subject', 'free of repeats', quote(text));
  return subject;
}

function checkAttribute(type: string, value: unknown): void {
  const longest = Object.entries(ATTRIBUTES).find(([known]) => known === type)?.[1];
  if (longest === undefined) {
    throw invalidArgument("the subject's attributes", `among ${Object.keys(ATTRIBUTES).join(', ')}`, quote(type));
  }
  if (typeof value !== 'string') throw invalidArgument(type, 'a string', typeOf(value));
  if (type === 'C' && !/^[A-Z]{2}$/.test(value)) throw invalidArgument('C', 'two capital letters', quote(value));
  if (value === '' || [...value].length > longest || /[\p{Cc}\p{Cs}]/u.test(value)) {
    throw invalidArgument(type, `1 to ${longest} printable characters`, quote(value));
  }
}

function toSubject(input: string | Subject): Subject {
  const subject = typeof input === 'string' ? parseSubject(input) : input;
  if (typeof subject !== 'object' || subject === null) throw invalidArgument('the subject', 'a name', typeOf(subject));
  const given = Object.entries(subject).filter(([, value]) => value !== undefined);
  if (given.length === 0) throw invalidArgument('the subject', 'a name', 'an empty one');
  for (const [type, value] of given) checkAttribute(type, value);
  const order = Object.keys(ATTRIBUTES);
  return Object.fromEntries(given.toSorted(([a], [b]) => order.indexOf(a) - order.indexOf(b)));
}

/** RFC 1123 §2.1. */
const LABEL = /^[a-z\d](?:[a-z\d-]{0,61}[a-z\d])?$/;

function toAltName(name: string): AltName | undefined {
  if (isIP(name) === 4) return { type: 'ip', value: name };
  // The URL parser writes an embedded IPv4 address in hexadecimal, the only form that @peculiar/x509 reads.
  if (isIP(name) === 6 && !name.includes('%'))
    return { type: 'ip', value: new URL(`//[${name}]`, 'x:/').hostname.slice(1, -1) };
  // It would also stop at a slash, skip a tab and undo a percent sign.
  if (/[\s/\\?#%]/.test(name)) return undefined;
  const wildcard = name.startsWith('*.') ? '*.' : '';
  const domain = domainToASCII(name.slice(wildcard.length).replace(/\.$/, ''));
  const labels = domain.split('.');
  const value = wildcard + domain;
  const isValid = labels.every((label) => LABEL.test(label)) && value.length <= 253 && isIP(domain) === 0;
  return isValid && (wildcard === '' || labels.length > 1) ? { type: 'dns', value } : undefined;
}

function toAltNames(names: readonly string[]): AltName[] {
  if (!Array.isArray(names)) throw invalidArgument('names', 'an array', typeOf(names));
  const parsed = names.map((name) => {
    const altName = typeof name === 'string' ? toAltName(name) : undefined;
    if (altName !== undefined) return altName;
    throw invalidArgument(
      'each name',
      'a DNS name, a wildcard like *.example.com or an IP address',
      quote(String(name)),
    );
  });
  return [...new Map(parsed.map((each) => [each.value, each])).values()];
}

/** Whichever of the two is missing follows from the other. With neither, the certificate is for this machine. */
export function identityOf(
  subjectInput: string | Subject | undefined,
  names: readonly string[] | undefined,
): { subject: Subject; altNames: AltName[] } {
  if (subjectInput === undefined) {
    const altNames = toAltNames(names ?? ['localhost', '127.0.0.1', '::1']);
    const host = altNames.find(({ value }) => value.length <= ATTRIBUTES.CN);
    return { subject: { CN: host?.value ?? 'Self-signed certificate' }, altNames };
  }
  const subject = toSubject(subjectInput);
  if (names !== undefined) return { subject, altNames: toAltNames(names) };
  const host = toAltName(subject.CN ?? '');
  return { subject, altNames: host === undefined ? [] : [host] };
}
