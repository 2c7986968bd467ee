import tls, { type ConnectionOptions } from 'node:tls';
import { invalidArgument, VerifyError } from '../../errors.js';
import { readTimeout } from '../../net/deadline.js';
import type { DownloadOptions } from '../../net/download.js';
import { parseProxy } from '../../net/tunnel.js';
import { defaultRoots } from '../default-roots.js';
import { type PathOptions, splitPathOptions } from '../path-options.js';
import { checkCallback, type VerifyPeer } from '../peer.js';

const NOT_PER_REQUEST = 'Pass it to createAgent, not to a request.';

/** Options that we could only ignore, or that would go around the verdict, and what to do instead. */
const CONFLICTS = {
  ca: 'Pass roots: new TrustStore([pem]) instead.',
  crl: 'Pass crls: [pem] instead.',
  proxyEnv: 'Pass proxy: url instead.',
  onread: 'It would deliver data before the server is verified.',
  crls: NOT_PER_REQUEST,
  roots: NOT_PER_REQUEST,
  verifyPeer: NOT_PER_REQUEST,
} as const;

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
  /** An HTTP proxy that allows CONNECT: `http://user:password@proxy.example:3128`. */
  readonly proxy?: string;
}

export interface Policy {
  readonly path: PathOptions;
  /** Undefined if nothing is to be fetched. */
  readonly download: DownloadOptions | undefined;
  readonly checkHost: boolean;
  readonly verifyPeer: VerifyPeer | undefined;
  readonly timeout: number;
  readonly proxy: URL | undefined;
}

/** To ignore `ca` would be to trust more than the caller meant to. */
export function refuseConflicts(options: object): void {
  for (const [name, advice] of Object.entries(CONFLICTS)) {
    if (Reflect.get(options, name)) {
      throw new VerifyError('ERR_INVALID_ARGUMENT', `The option ${name} cannot be used here. ${advice}`);
    }
  }
}

export function hasOwnCheck({ checkServerIdentity }: { readonly checkServerIdentity?: unknown }): boolean {
  return checkServerIdentity !== undefined && checkServerIdentity !== tls.checkServerIdentity;
}

export function readOptions(options: ClientOptions): { policy: Policy; transport: ConnectionOptions } {
  if (typeof options !== 'object' || options === null) throw invalidArgument('options', 'an object', options);
  const { aia = {}, checkHost = true, verifyPeer, handshakeTimeout, proxy: proxyURL, ...rest } = options;
  if (aia === null || (typeof aia !== 'object' && typeof aia !== 'boolean')) {
    throw invalidArgument('aia', 'false or an object', aia);
  }
  if (typeof checkHost !== 'boolean') throw invalidArgument('checkHost', 'a boolean', checkHost);
  checkCallback(verifyPeer);
  const [path, transport] = splitPathOptions(rest);
  refuseConflicts(transport);

  // An empty string is what `process.env.HTTPS_PROXY` often is.
  const proxy = proxyURL ? parseProxy(proxyURL) : undefined;
  const policy: Policy = {
    path: { ...path, roots: path.roots ?? defaultRoots() },
    download: aia ? { proxy, addresses: aia.allowPrivateAddresses === true ? 'any' : undefined } : undefined,
    checkHost,
    verifyPeer,
    timeout: readTimeout(handshakeTimeout),
    proxy,
  };
  return { policy, transport };
}
