// What there is to check, as it is written on the command line or in a list.
import { existsSync, statSync } from 'node:fs';
import { isIPv6 } from 'node:net';
import { readFile } from '../files/sources.js';
import { isProtocol, PROTOCOLS, type Protocol } from '../net/starttls.js';
import { bareHost } from '../net/tunnel.js';
import { decodeText } from '../pem/text.js';
import { messageOf } from '../x509/message.js';
import { quote } from '../x509/printable.js';
import { misuse } from './help.js';

const MAX_LIST_BYTES = 1024 * 1024;

export interface Server {
  readonly host: string;
  readonly port: number;
  readonly starttls: Protocol | undefined;
}

/** A server, or the name of a file. */
export type Target = Server | string;

export function nameOfTarget(target: Target): string {
  if (typeof target === 'string') return target === '-' ? 'standard input' : target;
  return `${isIPv6(target.host) ? `[${target.host}]` : target.host}:${target.port}`;
}

/** A file's name that is mistyped must not be dialled as a host. */
function isFile(text: string): boolean {
  if (text.includes('://')) return false;
  const looksLikeOne = /^-$|^[.~]|[/\\]|\.(?:pem|crt|cer|cert|der|p7b|p7c|p12|pfx|jks|key|csr|ca-bundle|txt)$/i.test(
    text,
  );
  return looksLikeOne || (existsSync(text) && !statSync(text).isDirectory());
}

/** A scheme such as `smtp:` stands for --starttls, so that one list can hold servers of every kind. */
function readServer(text: string, byDefault: Protocol | undefined): Server {
  const [, given, rest = ''] = /^(?:([a-z][\w+.-]*):\/\/)?(.*)$/is.exec(text) ?? [];
  const scheme = given?.toLowerCase().replace('postgresql', 'postgres') ?? byDefault ?? 'https';
  const shown = quote(text.replace(/(?<=\/\/).*@/s, ''));
  const starttls = isProtocol(scheme) ? scheme : undefined;
  if (starttls === undefined && scheme !== 'https' && scheme !== 'wss') {
    throw misuse(`Expected an https, wss, smtp, imap or postgres URL, or HOST:PORT, got ${shown}.`);
  }
  if (byDefault !== undefined && starttls !== byDefault) throw misuse(`${shown} does not go with --starttls.`);

  const authority = isIPv6(rest) ? `[${rest}]` : rest;
  const location = `https://${authority}`;
  if (!URL.canParse(location) || /[\s,;"']/.test(rest.replace(/^[^/]*@|[/?#].*/gs, ''))) {
    throw misuse(`${shown} is neither a file nor a host.`);
  }
  const url = new URL(location);
  // A URL forgets a port that is its scheme's own, and the two schemes have different ones.
  const port = url.port || new URL(`http://${authority}`).port || (starttls ? PROTOCOLS[starttls].port : 443);
  return { host: bareHost(url), port: Number(port), starttls };
}

export function readTarget(text: string, starttls: Protocol | undefined): Target {
  return isFile(text) ? text : readServer(text, starttls);
}

/** A line without its comment, and without what editors and spreadsheets put around a value. */
function bareLine(line: string): string {
  const visible = line.replace(/\p{Cf}|(?!\t)\p{Cc}/gu, '').replace(/(?:^|\s)#.*/s, '');
  return visible.trim().replace(/^"(.*)"$/s, '$1');
}

/** One target a line. A fault in any line refuses the list before anything is dialled. */
export async function readTargetList(file: string, starttls: Protocol | undefined): Promise<Target[]> {
  const { name, bytes } = await readFile(file);
  if (bytes.length > MAX_LIST_BYTES) throw new Error(`${name}: A list of targets may have up to 1 MB.`);
  const lines = decodeText(bytes).split(/\r\n?|\n/);
  const targets = lines.map(bareLine).flatMap((text, index) => {
    try {
      if (text === '-') throw new Error('Standard input cannot be a target in a list.');
      return text === '' ? [] : [readTarget(text, starttls)];
    } catch (error) {
      throw new Error(`${name}, line ${index + 1}: ${messageOf(error)}`);
    }
  });
  if (targets.length === 0) throw new Error(`${name}: It names no target.`);
  return targets;
}
