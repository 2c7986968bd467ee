// Which proxy a connection goes through, if any.
import { BlockList, isIP } from 'node:net';
import { VerifyError } from '../errors.js';

/** One proxy for everything, or whichever the environment names when a connection is made. */
export type ProxySetting = URL | 'env';

export interface Destination {
  /** 'https:' stands for TLS of any kind. */
  readonly protocol: string;
  /** A name, or an IP address without brackets. */
  readonly host: string;
  readonly port: number;
}

/** The value may hold a password, so the message does not repeat it. */
function parseURL(value: string, what: string): URL {
  const url = URL.canParse(value) ? new URL(value) : undefined;
  if (url?.protocol === 'http:') return url;
  throw new VerifyError('ERR_INVALID_ARGUMENT', `Expected ${what} to be a URL such as http://proxy.example:3128.`);
}

/** An empty string, which is what `process.env.HTTPS_PROXY` often is, means none. */
export function readProxy(value: string | undefined): ProxySetting | undefined {
  if (!value) return undefined;
  return value === 'env' ? value : parseURL(value, 'the proxy');
}

/** Lower case wins, as in curl and Node. */
function variable(name: string): string {
  return (process.env[name.toLowerCase()] || process.env[name] || '').trim();
}

function isInNetwork(address: string, network: string, prefix: string | undefined): boolean {
  const version = isIP(network);
  const [family, bits] = version === 4 ? (['ipv4', 32] as const) : (['ipv6', 128] as const);
  const length = prefix === undefined ? bits : Number(prefix || Number.NaN);
  if (isIP(address) !== version || !Number.isInteger(length) || length < 0 || length > bits) return false;
  const list = new BlockList();
  list.addSubnet(network, length, family);
  return list.check(address, family);
}

/** An entry of NO_PROXY: `*`, a domain with all below it, an address or a network, each with an optional port. */
function exempts(entry: string, { host, port }: Destination): boolean {
  const [, pattern = entry, onlyPort] = /^\[(.*)\](?::(\d+))?$/.exec(entry) ?? /^([^:]*):(\d+)$/.exec(entry) ?? [];
  if (onlyPort !== undefined && Number(onlyPort) !== port) return false;
  if (pattern === '*') return true;
  const [network = '', prefix] = pattern.split('/');
  if (isIP(network) !== 0) return isInNetwork(host, network, prefix);
  const domain = pattern.replace(/^\*?\./, '').replace(/\.$/, '');
  return domain !== '' && isIP(host) === 0 && `.${host.toLowerCase().replace(/\.$/, '')}`.endsWith(`.${domain}`);
}

export function proxyFor(setting: ProxySetting | undefined, destination: Destination): URL | undefined {
  if (setting !== 'env') return setting;
  const name = destination.protocol === 'http:' ? 'HTTP_PROXY' : 'HTTPS_PROXY';
  const value = variable(name);
  const exemptions = variable('NO_PROXY')
    .toLowerCase()
    .split(/[\s,]+/);
  if (value === '' || exemptions.some((entry) => exempts(entry, destination))) return undefined;
  return parseURL(value.includes('://') ? value : `http://${value}`, name);
}
