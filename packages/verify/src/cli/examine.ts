// Gathers the facts: what a server or a file holds, what could be fetched, and what the verifier says.
import { VerifyError } from '../errors.js';
import { readTimeout, withDeadline } from '../net/deadline.js';
import { IssuerCache, withMissingIssuers } from '../net/issuers.js';
import { parseProxy } from '../net/tunnel.js';
import { TrustStore } from '../path/trust-store.js';
import type { StapleStatus } from '../revocation/ocsp-status.js';
import { shakeHands } from '../tls/client/handshake.js';
import { defaultRoots } from '../tls/default-roots.js';
import { verifyPresented } from '../tls/path-options.js';
import { leafOf } from '../tls/peer.js';
import { PeerCertificates } from '../tls/presented.js';
import { enforceStaple, readStaple } from '../tls/staple.js';
import type { Certificate } from '../x509/certificate.js';
import { OID } from '../x509/extension-list.js';
import { messageOf } from '../x509/message.js';
import type { Check, Server } from './arguments.js';
import { nameOfFile, readCertificates } from './files.js';
import { leafFirst } from './lineage.js';

export interface Findings {
  readonly target: string;
  readonly isServer: boolean;
  readonly host: string | null;
  readonly time: Date;
  readonly roots: TrustStore;
  /** What the server sent or the file holds, leaf first. */
  readonly given: readonly Certificate[];
  readonly fetched: readonly Certificate[];
  /** The verified path, which may have needed what was fetched. */
  readonly chain?: readonly Certificate[];
  readonly staple?: StapleStatus;
  readonly error?: VerifyError;
}

interface Material {
  readonly given: readonly Certificate[];
  readonly staple?: Buffer;
}

function nameOfServer({ host, port }: Server): string {
  return `${host.includes(':') ? `[${host}]` : host}:${port}`;
}

/** Shakes hands, and hangs up without sending anything. */
async function visit(server: Server, servername: string | undefined, proxy: URL | undefined): Promise<Material> {
  const attempt = new AbortController();
  try {
    return await withDeadline(attempt, readTimeout(), server.host, async () => {
      const { socket, staple } = await shakeHands({ ...server, servername, ca: [] }, proxy, attempt);
      return { given: new PeerCertificates(socket).all(), staple };
    });
  } catch (error) {
    const { code, reason = messageOf(error) } = Object(error);
    const problem = code === 'ERR_MALFORMED_DER' ? 'Cannot read the certificate of' : 'No TLS connection to';
    throw new Error(`${problem} ${nameOfServer(server)}: ${reason}`);
  } finally {
    attempt.abort();
  }
}

async function readRoots(files: readonly string[]): Promise<TrustStore> {
  if (files.length === 0) return defaultRoots();
  return new TrustStore((await Promise.all(files.map(readCertificates))).flat());
}

export async function examine(check: Check): Promise<Findings> {
  const { target, time, strict } = check;
  const isServer = typeof target !== 'string';
  const host = check.host ?? (isServer ? target.host : null);
  const proxy = check.proxy ? parseProxy(check.proxy) : undefined;
  const roots = await readRoots(check.roots);
  const material: Material = isServer
    ? await visit(target, check.host, proxy)
    : { given: leafFirst(await readCertificates(target)) };
  const { given } = material;

  const options = { host, roots, time, strict, handledExtensions: [OID.tlsFeature] };
  const download = { proxy, addresses: check.allowPrivateAddresses ? ('any' as const) : undefined };
  const fetchIssuers = isServer ? new IssuerCache().fetcher(download) : undefined;
  let findings: Findings = {
    target: isServer ? nameOfServer(target) : nameOfFile(target),
    isServer,
    host,
    time,
    roots,
    given,
    fetched: [],
  };
  const verify = (fetched: readonly Certificate[]): readonly Certificate[] => {
    findings = { ...findings, fetched };
    return verifyPresented([...given, ...fetched], options);
  };

  try {
    // Downloads have their own limits, but only a deadline's timer keeps the process alive for them.
    const chain = await withDeadline(new AbortController(), 2 * readTimeout(), findings.target, (signal) =>
      withMissingIssuers(leafOf(given), verify, fetchIssuers, signal),
    );
    findings = { ...findings, chain, staple: readStaple(material.staple, chain, { time }) };
    if (isServer) enforceStaple(findings.staple, chain);
    return findings;
  } catch (error) {
    if (!(error instanceof VerifyError) || error.code === 'ERR_INVALID_ARGUMENT') throw error;
    return { ...findings, error };
  }
}
