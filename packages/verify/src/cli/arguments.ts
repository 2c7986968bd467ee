import { isIP } from 'node:net';
import { domainToASCII } from 'node:url';
import { parseArgs } from 'node:util';
import { isProtocol, PROTOCOLS, type Protocol } from '../net/starttls.js';
import { misuse } from './help.js';
import { readTarget, type Target } from './targets.js';

const OPTIONS = {
  host: { type: 'string' },
  roots: { type: 'string', multiple: true },
  save: { type: 'string' },
  starttls: { type: 'string' },
  targets: { type: 'string', multiple: true },
  'expires-within': { type: 'string' },
  online: { type: 'boolean' },
  time: { type: 'string' },
  strict: { type: 'boolean' },
  proxy: { type: 'string' },
  'allow-private-addresses': { type: 'boolean' },
  dir: { type: 'string' },
  url: { type: 'string' },
  json: { type: 'boolean' },
  help: { type: 'boolean', short: 'h' },
  version: { type: 'boolean' },
} as const;

type Parsed = ReturnType<typeof parseArgs<{ options: typeof OPTIONS; allowPositionals: true }>>;

export interface Check {
  readonly name: 'check';
  readonly targets: readonly Target[];
  /** Files that name more targets. */
  readonly lists: readonly string[];
  readonly starttls: Protocol | undefined;
  readonly host: string | undefined;
  readonly roots: readonly string[];
  /** Default: by the clock. */
  readonly time: Date | undefined;
  readonly strict: boolean;
  readonly online: boolean;
  /** In days. */
  readonly expiresWithin: number | undefined;
  readonly save: string | undefined;
  readonly proxy: string | undefined;
  readonly allowPrivateAddresses: boolean;
  readonly dir: string | undefined;
  readonly json: boolean;
}

export interface Update extends Pick<Check, 'dir' | 'proxy' | 'json'> {
  readonly name: 'update';
  readonly url: string | undefined;
}

export type Command =
  | Check
  | Update
  | { readonly name: 'inspect'; readonly file: string; readonly json: boolean }
  | { readonly name: 'help' }
  | { readonly name: 'version' };

/** ISO 8601 with a zone, or a day alone. `Date` would guess at other forms, and roll February 30 over. */
function readTime(text: string): Date {
  const day = /^(\d{4}-\d\d-\d\d)(?:[T ]\d\d:\d\d(?::\d\d(?:\.\d+)?)?(?:Z|[+-]\d\d:\d\d))?$/.exec(text)?.[1];
  const time = new Date(text);
  if (day !== undefined && !Number.isNaN(time.getTime()) && new Date(day).toISOString().startsWith(day)) return time;
  throw misuse(`Expected --time to be like 2030-01-31 or 2030-01-31T12:00:00Z, got "${text}".`);
}

/** A port or a URL here is bad usage, and not a certificate for the wrong name. A server is asked in ASCII. */
function readHost(text: string): string {
  if (isIP(text) !== 0) return text;
  const name = /[\s/\\:@?#]/.test(text) ? '' : domainToASCII(text);
  if (name === '') throw misuse(`Expected --host to be a name or an IP address alone, got "${text}".`);
  return name;
}

function readDays(text: string): number {
  if (/^\d{1,6}(?:\.\d+)?$/.test(text)) return Number(text);
  throw misuse(`Expected --expires-within to be a number of days, such as 30, got "${text}".`);
}

function readProtocol(text: string): Protocol {
  const name = text.toLowerCase();
  if (isProtocol(name)) return name;
  throw misuse(`Expected --starttls to be one of ${Object.keys(PROTOCOLS).join(', ')}, got "${text}".`);
}

function parse(args: string[]): Parsed {
  try {
    return parseArgs({ args, options: OPTIONS, allowPositionals: true });
  } catch (error) {
    throw misuse(`${(error as Error).message.split(/\.\s|\n/)[0]}.`);
  }
}

function refuseOthers(values: Parsed['values'], verb: string, taken: readonly string[]): void {
  const idle = Object.keys(values).find((name) => !taken.includes(name));
  if (idle !== undefined) throw misuse(`${verb} verifies nothing, so it takes no --${idle}.`);
}

function readInspect({ values, positionals: [, file, extra] }: Parsed): Command {
  if (!file) throw misuse('Expected a file to inspect.');
  if (extra !== undefined) throw misuse(`Expected one file, but also got "${extra}".`);
  refuseOthers(values, 'inspect', ['json']);
  return { name: 'inspect', file, json: values.json ?? false };
}

function readUpdate({ values, positionals: [, extra] }: Parsed): Update {
  if (extra !== undefined) throw misuse(`update takes no target, but got "${extra}".`);
  refuseOthers(values, 'update', ['dir', 'url', 'proxy', 'json']);
  const { dir, url, proxy, json = false } = values;
  return { name: 'update', dir, url, proxy, json };
}

/** Whether the output is a list of reports. A list of targets gives one however short it is. */
export function isSurvey({ targets, lists }: Check): boolean {
  return targets.length > 1 || lists.length > 0;
}

function readCheck({ values, positionals }: Parsed): Check {
  const ifGiven = <T>(text: string | undefined, read: (text: string) => T): T | undefined =>
    text === undefined ? undefined : read(text);
  const { roots = [], targets: lists = [], strict = false, online = false, json = false, save, proxy, dir } = values;
  if (positionals.length + lists.length === 0 || positionals.includes('')) {
    throw misuse('Expected a host, a URL or a file.');
  }
  if (values.url !== undefined) throw misuse('Only update takes --url. Give a URL to check by itself.');
  if ([...positionals, ...lists, ...roots].filter((name) => name === '-').length > 1) {
    throw misuse('Standard input can be read only once.');
  }
  const starttls = ifGiven(values.starttls, readProtocol);
  const check: Check = {
    name: 'check',
    targets: positionals.map((text) => readTarget(text, starttls)),
    host: ifGiven(values.host, readHost),
    time: ifGiven(values.time, readTime),
    expiresWithin: ifGiven(values['expires-within'], readDays),
    allowPrivateAddresses: values['allow-private-addresses'] ?? false,
    ...{ lists, starttls, roots, strict, online, save, proxy, dir, json },
  };
  if (save !== undefined && isSurvey(check)) throw misuse('--save takes one target at a time.');
  if (save === '-') throw misuse('--save needs the name of a file. With --json, each certificate has its pem.');
  if (starttls !== undefined && !isSurvey(check) && typeof check.targets[0] === 'string') {
    throw misuse('--starttls is for a server, not a file.');
  }
  return check;
}

export function readCommand(args: string[]): Command {
  const parsed = parse(args);
  const { values, positionals } = parsed;
  if (values.help) return { name: 'help' };
  if (values.version) return { name: 'version' };
  const blank = (['save', 'dir', 'url'] as const).find((name) => values[name] === '');
  if (blank !== undefined) throw misuse(`--${blank} is empty.`);
  if (positionals[0] === 'inspect') return readInspect(parsed);
  return positionals[0] === 'update' ? readUpdate(parsed) : readCheck(parsed);
}
