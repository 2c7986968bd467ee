// What a peer sent. Node has two getters for it, and neither will do alone:
// - getPeerCertificate(true) links certificates by name, unchecked, and drops what does not fit.
// - getPeerX509Certificate() gives all of them in order. But before Node 24 it takes them out of the
//   connection, so that later reads find nothing, and never frees the intermediates.
import { type DetailedPeerCertificate, TLSSocket } from 'node:tls';
import { BoundedCache } from '../net/bounded-cache.js';
import type { Certificate } from '../x509/certificate.js';
import { parseCertificate } from '../x509/parse.js';

const READING_LEAKS = Number.parseInt(process.versions.node, 10) < 24;

/** The bytes that a process may lose to reads that it could do without. */
let leakAllowance = 4 * 1024 * 1024;

/** Once that is spent, what a server was last seen to send, by its leaf: retrying it must not lose more each time. */
const recentReadings = new BoundedCache<Certificate[]>(100);
const READING_LIFETIME = 10 * 60_000;

/** What the results of both getters have in common. */
interface Link {
  readonly raw?: Buffer;
  readonly issuerCertificate?: Link;
}

/** One that cannot be read can be part of no path, and need not spoil a path that does without it. */
export function parseIfReadable(input: string | Uint8Array): Certificate[] {
  try {
    return [parseCertificate(input)];
  } catch {
    return [];
  }
}

function parseLinks(leaf: Link | undefined): Certificate[] {
  const links = new Map<Link, Buffer>();
  for (let link = leaf; link?.raw !== undefined && !links.has(link); link = link.issuerCertificate) {
    links.set(link, link.raw);
  }
  return [...links.values()].flatMap((der, index) => (index === 0 ? parseCertificate(der) : parseIfReadable(der)));
}

/** The certificates of the handshake that has just ended, leaf first. Use it while the socket is open. */
export class PeerCertificates {
  readonly #socket: TLSSocket;
  readonly #detailed: DetailedPeerCertificate;
  #linked?: Certificate[];
  #all?: Certificate[];

  constructor(socket: TLSSocket) {
    // Undo what `all` did for an earlier handshake on this socket.
    Reflect.deleteProperty(socket, 'getPeerCertificate');
    Reflect.deleteProperty(socket, 'getPeerX509Certificate');
    this.#socket = socket;
    this.#detailed = socket.getPeerCertificate(true);
  }

  /** Those that lead from the leaf upwards, which for most peers is all of them. */
  linked(): Certificate[] {
    this.#linked ??= parseLinks(this.#detailed);
    return this.#linked;
  }

  /** All of them, in the order in which they were sent. */
  all(): Certificate[] {
    if (this.#all !== undefined) return this.#all;
    const leaf = TLSSocket.prototype.getPeerX509Certificate.call(this.#socket);
    const { issuerCertificate: _, ...brief } = this.#detailed;
    Object.assign(this.#socket, {
      getPeerCertificate: (detailed?: boolean) => (detailed ? this.#detailed : brief),
      getPeerX509Certificate: () => leaf,
    });
    for (let lost = leaf?.issuerCertificate; lost && READING_LEAKS; lost = lost.issuerCertificate) {
      leakAllowance -= 4096 + 4 * lost.raw.length;
    }
    this.#all = parseLinks(leaf);
    return this.#all;
  }

  /** `all`, for as long as the process can afford it, and then `linked`. */
  affordable(): Certificate[] {
    return leakAllowance > 0 ? this.all() : this.linked();
  }

  /** Calls `judge` with the linked certificates and, if it throws and the peer sent others, with all. */
  try<T>(judge: (certificates: Certificate[]) => T): T {
    try {
      return judge(this.linked());
    } catch (error) {
      const tried = new Set(this.linked().map(({ sha256 }) => sha256));
      const all = this.#allOrRecent();
      if (all.every(({ sha256 }) => tried.has(sha256))) throw error;
      return judge(all);
    }
  }

  #allOrRecent(): Certificate[] {
    const [leaf] = this.linked();
    if (leaf === undefined || leakAllowance > 0) return this.all();
    this.#all ??= recentReadings.get(leaf.sha256);
    if (this.#all === undefined) recentReadings.set(leaf.sha256, this.all(), Date.now() + READING_LIFETIME);
    return this.all();
  }
}
