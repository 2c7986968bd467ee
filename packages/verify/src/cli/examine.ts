// Gathers the facts: what a server or a file holds, what could be fetched, and what the verifier says.
import { once } from 'node:events';
import { isIP } from 'node:net';
import tls from 'node:tls';
import { VerifyError } from '../errors.js';
import { readTimeout, withDeadline } from '../net/deadline.js';
import { IssuerCache } from '../net/issuers.js';
import { type ProxySetting, proxyFor, readProxy } from '../net/proxy.js';
import { openTunnel } from '../net/tunnel.js';
import { TrustStore } from '../path/trust-store.js';
import type { StapleStatus } from '../revocation/ocsp-status.js';
import { defaultRoots } from '../tls/default-roots.js';
import { judge } from '../tls/judge.js';
import { parseIfReadable } from '../tls/peer.js';
import { presentedBy, presentedList } from '../tls/presented.js';
import { type Certificate, fieldsOf } from '../x509/certificate.js';
import { OID } from '../x509/extension-list.js';
import { messageOf } from '../x509/message.js';
import { parseCertificate } from '../x509/parse.js';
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
async function visit(server: Server, name: string | undefined, setting: ProxySetting | undefined): Promise<Material> {
  const attempt = new AbortController();
  const { host, port } = server;
  try {
    return await withDeadline(attempt, readTimeout(), host, async (signal) => {
      const proxy = proxyFor(setting, { protocol: 'https:', host, port });
      const tunnel = proxy && (await openTunnel(proxy, host, port, signal));
      const servername = isIP(name ?? host) ? undefined : (name ?? host).replace(/\.$/, '');
      const options = { host, port, socket: tunnel, servername, ca: [], rejectUnauthorized: false, requestOCSP: true };
      const socket = tls.connect(options);
      signal.addEventListener('abort', () => socket.destroy());
      let staple: Buffer | undefined;
      socket.on('OCSPResponse', (response) => {
        staple = response ?? undefined;
      });
      await once(socket, 'secureConnect');
      const [leaf = '', ...rest] = presentedBy(socket).all();
      return { given: [parseCertificate(leaf), ...rest.flatMap(parseIfReadable)], staple };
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
  const proxy = readProxy(check.proxy);
  const roots = await readRoots(check.roots);
  const material: Material = isServer
    ? await visit(target, check.host, proxy)
    : { given: leafFirst(await readCertificates(target)) };
  const { given } = material;

  const path = { roots, time, strict, handledExtensions: [OID.tlsFeature] };
  const download = { proxy, addresses: check.allowPrivateAddresses ? ('any' as const) : undefined };
  const issuers = isServer ? new IssuerCache(download) : undefined;
  let findings: Findings = {
    target: isServer ? nameOfServer(target) : nameOfFile(target),
    isServer,
    host,
    time,
    roots,
    given,
    fetched: [],
  };
  const observe = (facts: Partial<Findings>): void => {
    findings = { ...findings, ...facts };
  };
  const evidence = { certificates: presentedList(given.map((each) => fieldsOf(each).der)), staple: material.staple };

  try {
    // Downloads have their own limits, but only a deadline's timer keeps the process alive for them.
    await withDeadline(new AbortController(), 2 * readTimeout(), findings.target, async (signal) =>
      judge(evidence, { path, host, staples: isServer, issuers, observe, signal: () => signal }),
    );
    return findings;
  } catch (error) {
    if (!(error instanceof VerifyError) || error.code === 'ERR_INVALID_ARGUMENT') throw error;
    return { ...findings, error };
  }
}
