import { existsSync, statSync } from 'node:fs';
import { isIP, isIPv6 } from 'node:net';
import { domainToASCII } from 'node:url';
import { parseArgs } from 'node:util';
import { bareHost } from '../net/tunnel.js';

export const HELP = `Usage:
  x-verify HOST[:PORT] | URL     Connect to a server, and verify what it sends
  x-verify FILE [--host NAME]    Verify a chain in a file, without using the network
  x-verify inspect FILE          Show the fields, extensions and warnings of each certificate

A file is PEM, DER or PKCS#7 (.p7b). "-" is standard input.

Options:
  --host NAME        The name that the certificate must have. A server is asked for it (SNI)
  --roots FILE       Trust these roots alone. May be repeated.
                     Default: Mozilla's, and any that Node is given (NODE_EXTRA_CA_CERTS)
  --time TIME        Verify as of 2030-01-31 or 2030-01-31T12:00:00Z
  --strict           Also apply the rules that bind CAs (RFC 5280, the Baseline Requirements)
  --proxy URL        Connect and fetch through an HTTP proxy
  --allow-private-addresses
                     Fetch a missing intermediate from a loopback or private address too
  --json             Print JSON
  --help, --version

Exit status: 0 trusted, 1 not trusted, 2 bad usage, bad input or no connection.
`;

const OPTIONS = {
  host: { type: 'string' },
  roots: { type: 'string', multiple: true },
  time: { type: 'string' },
  strict: { type: 'boolean' },
  proxy: { type: 'string' },
  'allow-private-addresses': { type: 'boolean' },
  json: { type: 'boolean' },
  help: { type: 'boolean', short: 'h' },
  version: { type: 'boolean' },
} as const;

export interface Server {
  readonly host: string;
  readonly port: number;
}

export interface Check {
  readonly name: 'check';
  /** A server, or the name of a file. */
  readonly target: Server | string;
  readonly host: string | undefined;
  readonly roots: readonly string[];
  readonly time: Date;
  readonly strict: boolean;
  readonly proxy: string | undefined;
  readonly allowPrivateAddresses: boolean;
  readonly json: boolean;
}

export type Command =
  | Check
  | { readonly name: 'inspect'; readonly file: string; readonly json: boolean }
  | { readonly name: 'help' }
  | { readonly name: 'version' };

function misuse(problem: string): Error {
  return new Error(`${problem} See x-verify --help.`);
}

/** ISO 8601 with a zone, or a day alone. `Date` would guess at other forms, and roll February 30 over. */
function readTime(text: string): Date {
  const day = /^(\d{4}-\d\d-\d\d)(?:[T ]\d\d:\d\d(?::\d\d(?:\.\d+)?)?(?:Z|[+-]\d\d:\d\d))?$/.exec(text)?.[1];
  const time = new Date(text);
  if (day !== undefined && !Number.isNaN(time.getTime()) && new Date(day).toISOString().startsWith(day)) return time;
  throw misuse(`Expected --time to be like 2030-01-31 or 2030-01-31T12:00:00Z, got "${text}".`);
}

/** A file's name that is mistyped must not be dialled as a host. */
function isFile(text: string): boolean {
  if (text.includes('://')) return false;
  const looksLikeOne = /^-$|^[.~]|[/\\]|\.(?:pem|crt|cer|cert|der|p7b|p7c|p12|pfx|jks|key|csr|ca-bundle|txt)$/i.test(
    text,
  );
  return looksLikeOne || (existsSync(text) && !statSync(text).isDirectory());
}

function readServer(text: string): Server {
  const [, scheme = 'https', rest = ''] = /^(?:([a-z][\w+.-]*):\/\/)?(.*)$/is.exec(text) ?? [];
  if (!/^(?:https|wss)$/i.test(scheme)) throw misuse(`Expected an https or wss URL, or HOST:PORT, got "${text}".`);
  const location = `https://${isIPv6(rest) ? `[${rest}]` : rest}`;
  if (!URL.canParse(location)) throw misuse(`"${text}" is neither a file nor a host.`);
  const url = new URL(location);
  return { host: bareHost(url), port: Number(url.port || 443) };
}

/** A port or a URL here is bad usage, and not a certificate for the wrong name. A server is asked in ASCII. */
function readHost(text: string): string {
  if (isIP(text) !== 0) return text;
  const name = /[\s/\\:@?#]/.test(text) ? '' : domainToASCII(text);
  if (name === '') throw misuse(`Expected --host to be a name or an IP address alone, got "${text}".`);
  return name;
}

function parse(args: string[]): ReturnType<typeof parseArgs<{ options: typeof OPTIONS; allowPositionals: true }>> {
  try {
    return parseArgs({ args, options: OPTIONS, allowPositionals: true });
  } catch (error) {
    throw misuse(`${(error as Error).message.split(/\.\s|\n/)[0]}.`);
  }
}

export function readCommand(args: string[]): Command {
  const { values, positionals } = parse(args);
  if (values.help) return { name: 'help' };
  if (values.version) return { name: 'version' };
  const { host, roots = [], time, strict = false, proxy, json = false } = values;
  const isInspect = positionals[0] === 'inspect';
  const [target, extra] = positionals.slice(isInspect ? 1 : 0);
  if (!target) throw misuse(isInspect ? 'Expected a file to inspect.' : 'Expected a host, a URL or a file.');
  if (extra !== undefined) throw misuse(`Expected one ${isInspect ? 'file' : 'target'}, but also got "${extra}".`);

  if (isInspect) {
    const idle = Object.keys(values).find((name) => name !== 'json');
    if (idle !== undefined) throw misuse(`inspect verifies nothing, so it takes no --${idle}.`);
    return { name: 'inspect', file: target, json };
  }
  return {
    name: 'check',
    target: isFile(target) ? target : readServer(target),
    host: host === undefined ? undefined : readHost(host),
    roots,
    time: time === undefined ? new Date(Math.floor(Date.now() / 1000) * 1000) : readTime(time),
    strict,
    proxy,
    allowPrivateAddresses: values['allow-private-addresses'] ?? false,
    json,
  };
}
