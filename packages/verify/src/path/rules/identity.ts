// Whether the leaf is for the host or mailbox that was asked for: RFC 9525, as browsers apply it.
import { domainToASCII } from 'node:url';
import type { Fields } from '../../x509/fields.js';
import { formatAddress, formatGeneralName, type GeneralName } from '../../x509/general-name.js';
import { endsInNumber, isDnsName, parseMailbox } from '../../x509/name-syntax.js';
import { abridge, quote } from '../../x509/printable.js';
import { failure } from '../failure.js';
import type { Settings } from '../options.js';

export function checkIdentity(leaf: Fields, { host, email }: Settings): void {
  const names = leaf.known.altNames ?? [];
  if (host !== null && !names.some(matcherForHost(host))) {
    const hosts = names.filter(({ type }) => type === 'dns' || type === 'ip');
    throw failure('ERR_HOST_MISMATCH', leaf, mismatch(host, hosts));
  }
  if (email !== undefined && !names.some(matcherForEmail(email))) {
    const mailboxes = names.filter(({ type }) => type === 'email');
    throw failure('ERR_EMAIL_MISMATCH', leaf, mismatch(email, mailboxes));
  }
}

function mismatch(wanted: string, names: readonly GeneralName[]): string {
  const shown = abridge(names.map((name) => quote(formatGeneralName(name))));
  return names.length > 0
    ? `is not for ${quote(wanted)}, but for ${shown}. Use one of those, or have it reissued with the name.`
    : `is not for ${quote(wanted)}: its subjectAltName has no such name, and the subject does not count. Reissue it with one.`;
}

type Matcher = (name: GeneralName) => boolean;

const nothing: Matcher = () => false;

function matcherForHost(host: string): Matcher {
  if (host.includes(':')) return matcherForAddress(canonicalIPv6(host));
  const name = toASCII(host).replace(/\.$/, '');
  if (!isDnsName(name)) return nothing;
  if (endsInNumber(name)) return matcherForAddress(name);

  // §6.3: a wildcard is the whole of the first label. Browsers also want two labels after it.
  const dot = name.indexOf('.');
  const wildcard = dot < name.lastIndexOf('.') ? `*${name.slice(dot)}` : name;
  return ({ type, value }) =>
    type === 'dns' && (equalsIgnoringCase(value, name) || equalsIgnoringCase(value, wildcard));
}

/** `text` is Latin-1, in which nothing but ASCII has an ASCII lower case. */
function equalsIgnoringCase(text: string, lowerCase: string): boolean {
  return text.length === lowerCase.length && text.toLowerCase() === lowerCase;
}

function matcherForAddress(address: string | undefined): Matcher {
  return ({ type, value }) =>
    type === 'ip' && (value.length === 8 || value.length === 32) && formatAddress(value) === address;
}

function canonicalIPv6(host: string): string | undefined {
  const address = /^\[(.*)\]$/.exec(host)?.[1] ?? host;
  const url = `http://[${address}]`;
  return /^[\da-f:.]+$/i.test(address) && URL.canParse(url) ? new URL(url).hostname.slice(1, -1) : undefined;
}

/** IDNA, in lower case. `domainToASCII` would stop at a `/` and undo `%` escapes, so it never sees them. */
function toASCII(domain: string): string {
  if (/^[\w.-]*$/.test(domain)) return domain.toLowerCase();
  return /^[\w.\x80-\uffff-]{1,1000}$/.test(domain) ? domainToASCII(domain) : '';
}

/** RFC 5280 §7.5: the local part counts its case, and the domain does not. */
function matcherForEmail(email: string): Matcher {
  const at = email.lastIndexOf('@') + 1;
  const wanted = parseMailbox(email.slice(0, at) + toASCII(email.slice(at)));
  if (wanted === undefined) return nothing;
  return ({ type, value }) => {
    const mailbox = type === 'email' ? parseMailbox(value) : undefined;
    return mailbox?.local === wanted.local && mailbox.domain === wanted.domain;
  };
}
