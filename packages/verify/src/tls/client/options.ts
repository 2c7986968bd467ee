import type { ConnectionOptions } from 'node:tls';
import { invalidArgument, VerifyError } from '../../errors.js';
import { readTimeout } from '../../net/deadline.js';
import type { DownloadOptions } from '../../net/download.js';
import { type ProxySetting, readProxy } from '../../net/proxy.js';
import { warnOnce } from '../../net/warn.js';
import { PATH_OPTIONS, type PathOptions, splitPathOptions } from '../path-options.js';
import { checkCallback, type VerifyPeer } from '../peer.js';

const NOT_PER_REQUEST = 'Pass it to createAgent, not to a request.';

/** Options that we could only ignore, or that would go around the verdict, and what to do instead. */
const CONFLICTS = {
  ca: 'Pass roots: new TrustStore([pem]) instead.',
  crl: 'Pass crls: [pem] instead.',
  proxyEnv: "Pass proxy: 'env' or a URL instead.",
  onread: 'It would deliver data before the server is verified.',
  crlite: NOT_PER_REQUEST,
  crls: NOT_PER_REQUEST,
  roots: NOT_PER_REQUEST,
  verifyPeer: NOT_PER_REQUEST,
} as const;

const CLIENT_ONLY = [...Object.keys(PATH_OPTIONS), 'aia', 'checkHost', 'handshakeTimeout', 'proxy'];

type TransportOptions = Omit<ConnectionOptions, 'host' | 'port' | 'path' | 'socket' | 'session'>;

/** Our own options, those of `verify`, and Node's usual ones for TLS (`cert`, `key`, `ALPNProtocols`, ...). */
export interface ClientOptions extends PathOptions, TransportOptions {
  /** Missing intermediates are fetched from public addresses, unless this says otherwise. */
  readonly aia?: false | { readonly allowPrivateAddresses?: boolean };
  /** With `false`, the certificate may be for any name. Its chain is still verified. */
  readonly checkHost?: boolean;
  /** Has the last word on a server that has passed every other check. */
  readonly verifyPeer?: VerifyPeer;
  /** Milliseconds for connecting, the handshake, downloads and `verifyPeer` together. Default 30,000. */
  readonly handshakeTimeout?: number;
  /**
   * An HTTP proxy that allows CONNECT, as `http://user:password@proxy.example:3128`, or `'env'` for
   * HTTPS_PROXY, HTTP_PROXY and NO_PROXY.
   */
  readonly proxy?: string;
}

export interface Policy {
  readonly path: PathOptions;
  /** Undefined if nothing is to be fetched. */
  readonly download: DownloadOptions | undefined;
  readonly checkHost: boolean;
  readonly verifyPeer: VerifyPeer | undefined;
  readonly timeout: number;
  readonly proxy: ProxySetting | undefined;
}

export function warnOfIgnored(name: string, advice: string): void {
  warnOnce('X_VERIFY_IGNORED_OPTION', `${name} is ignored. ${advice}`);
}

/** To ignore `ca` would be to trust more than the caller meant to. */
export function findConflict(options: object): VerifyError | undefined {
  const [name, advice] = Object.entries(CONFLICTS).find(([each]) => Reflect.get(options, each)) ?? [];
  return name
    ? new VerifyError('ERR_INVALID_ARGUMENT', `The option ${name} cannot be used here. ${advice}`)
    : undefined;
}

export function warnOfUnverified({ rejectUnauthorized }: ConnectionOptions): void {
  const advice = 'This client always verifies: add the certificate to its roots.';
  if (rejectUnauthorized === false) warnOfIgnored('rejectUnauthorized: false', advice);
  else if (rejectUnauthorized === undefined && process.env.NODE_TLS_REJECT_UNAUTHORIZED === '0') {
    warnOfIgnored('NODE_TLS_REJECT_UNAUTHORIZED=0', advice);
  }
}

/** Names the options of a client that were given to one of its requests. */
export function warnOfMisplaced(options: { readonly timeout?: number }): void {
  for (const name of CLIENT_ONLY) {
    const value: unknown = Reflect.get(options, name);
    // Libraries pass their own options on: `proxy: false`, or the `handshakeTimeout` that ws has made a `timeout`.
    const isHarmless = (name === 'proxy' && !value) || (name === 'handshakeTimeout' && value === options.timeout);
    if (value !== undefined && !isHarmless && !(name in CONFLICTS)) {
      warnOfIgnored(`The option ${name} of a request`, NOT_PER_REQUEST);
    }
  }
}

export function readAIA(aia: ClientOptions['aia'] = {}, proxy?: ProxySetting): DownloadOptions | undefined {
  if (aia === null || (typeof aia !== 'object' && typeof aia !== 'boolean')) {
    throw invalidArgument('aia', 'false or an object', aia);
  }
  return aia ? { proxy, addresses: aia.allowPrivateAddresses === true ? 'any' : undefined } : undefined;
}

export function readOptions(options: ClientOptions): { policy: Policy; transport: ConnectionOptions } {
  if (typeof options !== 'object' || options === null) throw invalidArgument('options', 'an object', options);
  const { aia, checkHost = true, verifyPeer, handshakeTimeout, proxy: proxyURL, ...rest } = options;
  if (typeof checkHost !== 'boolean') throw invalidArgument('checkHost', 'a boolean', checkHost);
  checkCallback(verifyPeer);
  const [path, transport] = splitPathOptions(rest);
  const conflict = findConflict(transport);
  if (conflict) throw conflict;

  const proxy = readProxy(proxyURL);
  const timeout = readTimeout(handshakeTimeout);
  return { policy: { path, download: readAIA(aia, proxy), checkHost, verifyPeer, timeout, proxy }, transport };
}
