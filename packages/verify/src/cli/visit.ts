// One handshake gives both verdicts: Node judges with its own roots as it always does, and only records a refusal.
import { once } from 'node:events';
import net, { type Socket } from 'node:net';
import tls, { type TLSSocket } from 'node:tls';
import { readTimeout, withDeadline } from '../net/deadline.js';
import { askForTLS } from '../net/starttls.js';
import { openTunnel } from '../net/tunnel.js';
import { leafOf, parseIfReadable } from '../tls/peer.js';
import { presentedBy } from '../tls/presented.js';
import { currentFull } from '../tls/process/hook.js';
import { otherRuntime } from '../tls/runtime.js';
import type { Certificate } from '../x509/certificate.js';
import { parseCertificate } from '../x509/parse.js';
import { explainNoConnection } from './no-connection.js';
import type { Server } from './targets.js';

export interface Visit {
  /** In the order in which they were sent. */
  readonly given: readonly Certificate[];
  readonly staple?: Buffer;
  /** Absent for a file, which Node cannot judge, and where this is not Node. */
  readonly node?: { readonly trusted: boolean; readonly code: string | null };
}

interface Call {
  readonly server: Server;
  /** What the certificate must have. */
  readonly name: string;
  readonly proxy: URL | undefined;
  readonly rejectUnauthorized: boolean;
}

async function dial({ host, port }: Server, proxy: URL | undefined, signal: AbortSignal): Promise<Socket> {
  if (proxy !== undefined) return openTunnel(proxy, host, port, signal);
  const socket = net.connect({ host, port });
  try {
    await once(socket, 'connect', { signal });
    return socket;
  } catch (error) {
    socket.destroy();
    throw error;
  }
}

/** Bun and Deno have Node's getter, but not what lies beneath it. */
function sentOn(socket: TLSSocket): readonly Buffer[] {
  if (!otherRuntime()) return presentedBy(socket).all();
  const sent = new Map<object, Buffer>();
  for (let link = socket.getPeerX509Certificate(); link && !sent.has(link); link = link.issuerCertificate) {
    sent.set(link, link.raw);
  }
  return [...sent.values()];
}

/** Only the outermost socket may be closed: Node crashes if the one beneath TLS closes during a handshake. */
async function shakeHands(
  socket: Socket,
  { server, name, rejectUnauthorized }: Call,
  signal: AbortSignal,
): Promise<Visit> {
  let outermost = socket.on('error', () => {});
  signal.addEventListener('abort', () => outermost.destroy());
  if (server.starttls !== undefined) await askForTLS(socket, server.starttls);

  // RFC 6066 §3: the name is sent without a trailing dot, and an IP address is not sent.
  const servername = net.isIP(name) ? undefined : name.replace(/\.$/, '');
  const options = { socket, host: name, servername, rejectUnauthorized, requestOCSP: true };
  const secure: TLSSocket = tls.connect(options);
  outermost = secure;
  let staple: Buffer | undefined;
  secure.once('OCSPResponse', (response: Buffer | null) => {
    staple = response ?? undefined;
  });
  await new Promise((resolve, reject) => secure.once('secureConnect', resolve).on('error', reject));
  const sent = sentOn(secure);
  const given = [parseCertificate(leafOf(sent)), ...sent.slice(1).flatMap(parseIfReadable)];
  if (otherRuntime()) return { given, staple };
  const { authorized, authorizationError } = secure;
  return { given, staple, node: { trusted: authorized, code: authorized ? null : String(authorizationError) } };
}

async function place(call: Call): Promise<Visit> {
  const attempt = new AbortController();
  try {
    return await withDeadline(attempt, readTimeout(), call.server.host, async (signal) =>
      shakeHands(await dial(call.server, call.proxy, signal), call, signal),
    );
  } finally {
    attempt.abort();
  }
}

/** Shakes hands, and hangs up without sending anything. */
export async function visit(server: Server, name: string, proxy: URL | undefined): Promise<Visit> {
  const call = { server, name, proxy, rejectUnauthorized: false };
  const first = await place(call).catch(async (error) => {
    throw await explainNoConnection(error, server, (signal) => dial(server, proxy, signal));
  });
  if (first.node?.trusted !== false || currentFull() === undefined) return first;
  // Preloaded by NODE_OPTIONS, register/full fetches intermediates only for a connection that depends on its verdict.
  return place({ ...call, rejectUnauthorized: true }).catch(() => first);
}
