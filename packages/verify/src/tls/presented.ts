// What a peer sent, as DER. Node has two ways to tell, and neither will do alone:
// - getPeerCertificate(true) links certificates by name, unchecked, and drops what does not fit.
// - getPeerX509Certificate() gives all of them in order, but older Node never frees the intermediates.
import type { TLSSocket } from 'node:tls';
import { BoundedCache } from '../net/bounded-cache.js';
import { type Handle, handleOf, readAll, readShown, type Shown } from './node-internals.js';

/** Each list has the leaf first. Ask while the socket is open; an answer that was given once stays. */
export interface Presented {
  /** Those that lead from the leaf upwards, which for most peers is all of them. */
  linked(): readonly Buffer[];
  /** All of them, in the order in which they were sent. */
  all(): readonly Buffer[];
  /** `all`, for as long as the process can afford it, and then `linked`. */
  affordable(): readonly Buffer[];
  /** `all`, for as long as the process can afford it, and then what was last seen with this leaf. */
  candidates(): readonly Buffer[];
}

/** The bytes that a process may lose to reads that it could do without. */
let leakAllowance = 4 * 1024 * 1024;

/** Once that is spent, what a peer was last seen to send, by its leaf: retrying it must not lose more each time. */
const recentReadings = new BoundedCache<readonly Buffer[]>(100);
const READING_LIFETIME = 10 * 60_000;

/** The certificates of the handshake that has just ended. */
export class PresentedOnWire implements Presented {
  readonly shown: Shown;
  readonly handle: Handle;
  #all: readonly Buffer[] | undefined;
  #candidates: readonly Buffer[] | undefined;

  constructor(handle: Handle) {
    this.handle = handle;
    this.shown = readShown(handle);
  }

  linked(): readonly Buffer[] {
    return this.shown.links.map(({ raw }) => raw);
  }

  all(): readonly Buffer[] {
    if (this.#all !== undefined) return this.#all;
    const { all, leaked } = readAll(this.handle);
    for (const { length } of leaked) leakAllowance -= 4096 + 4 * length;
    this.#all = all;
    return this.#all;
  }

  /** All of them if they have been read, and otherwise the linked ones. */
  known(): readonly Buffer[] {
    return this.#all ?? this.linked();
  }

  affordable(): readonly Buffer[] {
    return this.#all ?? (leakAllowance > 0 ? this.all() : this.linked());
  }

  candidates(): readonly Buffer[] {
    const key = leakAllowance > 0 ? undefined : this.linked()[0]?.toString('latin1');
    if (key === undefined || this.#all !== undefined) return this.all();
    this.#candidates ??= recentReadings.get(key);
    if (this.#candidates !== undefined) return this.#candidates;
    recentReadings.set(key, this.all(), Date.now() + READING_LIFETIME);
    return this.all();
  }
}

/** Certificates that come from somewhere else, such as a file. */
export function presentedList(certificates: readonly Buffer[]): Presented {
  const list = (): readonly Buffer[] => certificates;
  return { linked: list, all: list, affordable: list, candidates: list };
}

export function presentedBy(socket: TLSSocket): Presented {
  const handle = handleOf(socket);
  return handle ? new PresentedOnWire(handle) : presentedList([]);
}
