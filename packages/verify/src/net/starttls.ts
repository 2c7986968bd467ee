// What is said in the clear before the handshake, on ports where TLS is an upgrade.
import type { Socket } from 'node:net';
import { quote } from '../x509/printable.js';

/** Real servers say a few hundred bytes. */
const MAX_BYTES = 64 * 1024;

/** A length of 8, and the code 80877103. */
export const POSTGRES_SSL_REQUEST: Buffer = Buffer.from('0000000804d2162f', 'hex');

/** Reads without flowing, so that the socket can be handed to TLS afterwards. */
class Conversation {
  readonly #socket: Socket;
  #unread = '';
  #heard = 0;

  constructor(socket: Socket) {
    this.#socket = socket;
  }

  say(message: string | Buffer): void {
    this.#socket.write(message);
  }

  async line(): Promise<string> {
    while (!this.#unread.includes('\n')) await this.#hear();
    return this.#take(this.#unread.indexOf('\n') + 1).trimEnd();
  }

  async character(): Promise<string> {
    while (this.#unread === '') await this.#hear();
    return this.#take(1);
  }

  /** In TLS the client speaks first, so anything more was put there by someone on the way. */
  finish(): void {
    if (this.#unread !== '') throw new Error('it went on in the clear after it had agreed to TLS');
  }

  #take(length: number): string {
    const taken = this.#unread.slice(0, length);
    this.#unread = this.#unread.slice(length);
    return taken;
  }

  async #hear(): Promise<void> {
    const socket = this.#socket;
    const chunk: Buffer | null = socket.read();
    if (chunk !== null) {
      this.#heard += chunk.length;
      if (this.#heard > MAX_BYTES) throw new Error(`it said more than ${MAX_BYTES / 1024} KiB before TLS`);
      this.#unread += chunk.toString('latin1');
      return;
    }
    if (socket.destroyed || socket.readableEnded) throw socket.errored ?? new Error('it hung up before TLS began');
    await new Promise<void>((resolve) => {
      const wake = (): void => {
        socket.off('readable', wake).off('close', wake);
        resolve();
      };
      socket.on('readable', wake).on('close', wake);
    });
  }
}

function unexpected(what: string, line: string): Error {
  return new Error(`expected ${what}, got ${quote(line)}`);
}

/** RFC 5321 §4.2.1: every line of a reply but the last has a hyphen after the code. */
async function expectReply(server: Conversation, code: string, what: string): Promise<string[]> {
  const lines: string[] = [];
  for (;;) {
    const line = await server.line();
    if (!line.startsWith(code)) throw unexpected(what, line);
    lines.push(line.slice(4));
    if (line[3] !== '-') return lines;
  }
}

/** RFC 3207 §4 */
async function smtp(server: Conversation): Promise<void> {
  await expectReply(server, '220', 'an SMTP greeting');
  // RFC 5321 §4.1.4: a client that has no name to give gives an address.
  server.say('EHLO [127.0.0.1]\r\n');
  const extensions = await expectReply(server, '250', 'an answer to EHLO');
  if (!extensions.some((line) => /^STARTTLS\b/i.test(line))) throw new Error('it does not offer STARTTLS');
  server.say('STARTTLS\r\n');
  await expectReply(server, '220', 'consent to STARTTLS');
}

/** RFC 9051 §6.2.1 */
async function imap(server: Conversation): Promise<void> {
  const greeting = await server.line();
  if (!/^\* OK\b/i.test(greeting)) throw unexpected('an IMAP greeting', greeting);
  server.say('a STARTTLS\r\n');
  let answer = await server.line();
  while (/^\* (?!BYE\b|BAD\b)/i.test(answer)) answer = await server.line();
  if (!/^a OK\b/i.test(answer)) throw unexpected('consent to STARTTLS', answer);
}

/** PostgreSQL's manual, "SSL Session Encryption". */
async function postgres(server: Conversation): Promise<void> {
  server.say(POSTGRES_SSL_REQUEST);
  const answer = await server.character();
  if (answer === 'N') throw new Error('it has TLS turned off (ssl = on in postgresql.conf turns it on)');
  if (answer !== 'S') throw unexpected("PostgreSQL's consent to TLS", answer);
}

export const PROTOCOLS = {
  smtp: { port: 25, converse: smtp },
  imap: { port: 143, converse: imap },
  postgres: { port: 5432, converse: postgres },
} as const;

export type Protocol = keyof typeof PROTOCOLS;

export function isProtocol(name: string): name is Protocol {
  return Object.hasOwn(PROTOCOLS, name);
}

/** Resolves when the next byte is the client's first of TLS. A rejection's message is a clause that says why not. */
export async function askForTLS(socket: Socket, protocol: Protocol): Promise<void> {
  const server = new Conversation(socket);
  await PROTOCOLS[protocol].converse(server);
  server.finish();
}
