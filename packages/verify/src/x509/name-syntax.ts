// What the text in a GeneralName must look like for us to reason about it.

const LABELS = /^[\w-]{1,63}(?:\.[\w-]{1,63})*$/;

/** ASCII labels with no trailing dot. Underscores are illegal but common, and browsers allow them. */
export function isDnsName(name: string): boolean {
  return name.length <= 253 && LABELS.test(name);
}

/** A DNS name, or `*.` and a DNS name. */
export function isDnsPattern(name: string): boolean {
  return isDnsName(name.startsWith('*.') ? name.slice(2) : name);
}

/** The URL standard takes a name whose last label is a number for an IPv4 address. */
export function endsInNumber(name: string): boolean {
  return /(?:^|\.)(?:\d+|0x[0-9a-f]*)$/i.test(name);
}

export interface Mailbox {
  readonly local: string;
  /** In lower case. */
  readonly domain: string;
}

const MAILBOX = /^(?:([\w!#$%&'*+/=?^`{|}~.-]+)|"((?:[ !#-[\]-~]|\\[ -~])*)")@([^@]+)$/;

/** RFC 5321 §4.1.2. Quoting is undone, so that `"a"@example.com` is `a@example.com`. */
export function parseMailbox(address: string): Mailbox | undefined {
  const [, plain, quoted, domain = ''] = (address.length <= 320 && MAILBOX.exec(address)) || [];
  const local = plain ?? quoted?.replace(/\\(.)/g, '$1');
  return local !== undefined && isDnsName(domain) ? { local, domain: domain.toLowerCase() } : undefined;
}

/** RFC 3986 §3.2: the host of a URI in lower case, if it has one that is a DNS name. */
export function hostOfUri(uri: string): string | undefined {
  const host = /^[a-z][a-z0-9+.-]*:\/\/(?:[\w.~%!$&'()*+,;=:-]*@)?([\w.-]+)(?::\d*)?(?:[/?#]|$)/i.exec(uri)?.[1];
  return host !== undefined && isDnsName(host) && !endsInNumber(host) ? host.toLowerCase() : undefined;
}
