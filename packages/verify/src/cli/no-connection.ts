// Why a server gave no handshake.
import { existsSync } from 'node:fs';
import type { Socket } from 'node:net';
import { addAbortSignal } from 'node:stream';
import { setTimeout as sleep } from 'node:timers/promises';
import { POSTGRES_SSL_REQUEST } from '../net/starttls.js';
import { messageOf } from '../x509/message.js';
import { quote } from '../x509/printable.js';
import { nameOfTarget, type Server } from './targets.js';

/** Opens a plain connection to the same server. */
type Dial = (signal: AbortSignal) => Promise<Socket>;

/** How long a server gets to speak first, and then to answer. */
const PATIENCE = 1000;

/** What OpenSSL and Node report when the other side speaks something else, or hangs up on hearing TLS. */
const NOT_TLS = /^ERR_SSL_(?:WRONG_VERSION_NUMBER|PACKET_LENGTH_TOO_LONG|UNKNOWN_PROTOCOL)$/;
const NO_SUCH_HOST = /^(?:ENOTFOUND|EAI_AGAIN)$/;
const HUNG_UP = /^(?:ECONNRESET|EPIPE)$/;

const SPEAKERS: readonly (readonly [opening: RegExp, advice: string])[] = [
  [/^220[ -].*FTP/i, 'The port speaks FTP, not TLS. Try port 990.'],
  [/^220[ -]/, 'The port speaks SMTP, and TLS only on request: add --starttls smtp.'],
  [/^\* OK/i, 'The port speaks IMAP, and TLS only on request: add --starttls imap.'],
  [/^S$/, 'The port speaks PostgreSQL, and TLS only on request: add --starttls postgres.'],
  [/^N$/, 'The port speaks PostgreSQL, with TLS turned off.'],
  [/^HTTP\//, "The port speaks plain HTTP, not TLS. Use http://, or the server's port for https."],
  [/^SSH-/, 'The port speaks SSH, not TLS.'],
];

const HINTS: readonly (readonly [code: RegExp, advice: string])[] = [
  [NOT_TLS, 'The port does not speak TLS. Check its number; for mail and PostgreSQL, add --starttls.'],
  [HUNG_UP, 'It hung up: the port may not speak TLS, or a firewall cuts the connection.'],
  [/^ECONNREFUSED$/, 'Nothing listens on that port.'],
  [NO_SUCH_HOST, 'Check the name. If this network has a proxy, set HTTPS_PROXY.'],
  [/^(?:ETIMEDOUT|ENETUNREACH|ERR_HANDSHAKE_TIMEOUT)$/, 'If this network has a proxy, set HTTPS_PROXY.'],
  [/UNSAFE_LEGACY_RENEGOTIATION/, 'The server, or a proxy on the way, lacks secure renegotiation: it needs an update.'],
  [/PROTOCOL_VERSION|UNSUPPORTED_PROTOCOL/, 'The server has no version of TLS that Node accepts: it needs 1.2.'],
  [/HANDSHAKE_FAILURE|UNRECOGNIZED_NAME/, 'The server may want a client certificate, or another name (--host).'],
];

/** The first thing that a server says, by itself or else to PostgreSQL's request, which HTTP servers answer too. */
async function openingOf(dial: Dial): Promise<string> {
  const probe = new AbortController();
  const { signal } = probe;
  const listen = async (): Promise<string> => {
    const socket = addAbortSignal(signal, await dial(signal));
    const prompt = setTimeout(() => socket.write(POSTGRES_SSL_REQUEST), PATIENCE);
    try {
      for await (const chunk of socket) return chunk.toString('latin1');
      return '';
    } finally {
      clearTimeout(prompt);
    }
  };
  try {
    return await Promise.race([listen().catch(() => ''), sleep(3 * PATIENCE, '', { signal })]);
  } finally {
    probe.abort();
  }
}

function adviceOn(opening: string): string | undefined {
  const known = SPEAKERS.find(([pattern]) => pattern.test(opening))?.[1];
  const words = /^[ -~]{4,}/.exec(opening)?.[0];
  return known ?? (words && `The port does not speak TLS: it says ${quote(words)}.`);
}

async function adviceFor(code: string, { host, starttls }: Server, dial: Dial): Promise<string | undefined> {
  if (NO_SUCH_HOST.test(code) && existsSync(host)) return `For the folder of that name, write ./${host}`;
  if (starttls !== undefined && code === 'ERR_HANDSHAKE_TIMEOUT') {
    return 'If the port speaks TLS from the start, as 465 and 993 do, leave out --starttls.';
  }
  const isWorthAsking = starttls === undefined && (NOT_TLS.test(code) || HUNG_UP.test(code));
  const heard = isWorthAsking ? adviceOn(await openingOf(dial)) : undefined;
  return heard ?? HINTS.find(([pattern]) => pattern.test(code))?.[1];
}

export async function explainNoConnection(error: unknown, server: Server, dial: Dial): Promise<Error> {
  const { code = '', reason = messageOf(error) || code } = Object(error);
  if (code === 'ERR_MALFORMED_DER')
    return new Error(`Cannot read the certificate of ${nameOfTarget(server)}: ${reason}`);
  const advice = await adviceFor(code, server, dial);
  const fact = `No TLS connection to ${nameOfTarget(server)}: ${reason.replace(/\.$/, '')}.`;
  return new Error(advice === undefined ? fact : `${fact} ${advice}`);
}
