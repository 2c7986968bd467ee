// One CRLite file, full or delta: a "clubcard", as github.com/mozilla/clubcard-crlite writes it.
// It is checked whole when it is opened, and then read where it lies.
import { Cursor, malformed } from './cursor.js';
import { HASH_BYTES, HashIndex, type Words } from './hash-index.js';
import type { Question } from './question.js';

/** An issuer's part of the columns. */
interface Entry {
  readonly m: number;
  readonly rank: number;
  readonly offset: number;
  readonly exactM: number;
  readonly exactOffset: number;
  readonly inverted: number;
}

/** The offset of its first u64, and its length in halves of them. */
interface Column {
  readonly start: number;
  readonly halves: number;
}

const LOG_BYTES = HASH_BYTES + 16;
const MIN_ISSUER_BYTES = HASH_BYTES + 20;
const MAX_COLUMNS = 255;

export class Filter {
  readonly #cursor: Cursor;
  readonly #logs: HashIndex;
  readonly #issuers: HashIndex;
  readonly #columns: readonly Column[];
  readonly #exact: Column;

  /** Keeps `bytes`, which nobody may change afterwards. */
  constructor(bytes: Uint8Array) {
    const cursor = new Cursor(bytes);
    this.#cursor = cursor;
    this.#logs = readLogs(cursor);
    const { issuers, highestRank } = readIssuers(cursor);
    this.#issuers = issuers;
    const columns = cursor.count(1, 4);
    if (columns > MAX_COLUMNS) throw malformed(`it has ${columns} columns`);
    if (highestRank > columns) throw malformed(`an issuer needs ${highestRank} columns, and it has ${columns}`);
    this.#columns = Array.from({ length: columns }, () => readColumn(cursor));
    this.#exact = readColumn(cursor);
    cursor.finish();
  }

  /** Whether the leaf was logged in a time that the filter was built from. One timestamp is enough. */
  covers({ timestamps }: Question): boolean {
    for (const { log, time } of timestamps) {
      const at = this.#logs.after(log);
      if (at !== undefined && this.#cursor.timeAt(at) <= time && time <= this.#cursor.timeAt(at + 8)) return true;
    }
    return false;
  }

  /** Undefined if the issuer is not enrolled. It means something only of a leaf that is covered. */
  revokes(question: Question): boolean | undefined {
    const at = this.#issuers.after(question.issuer);
    if (at === undefined) return undefined;
    this.#cursor.at = at;
    const entry = readEntry(this.#cursor);
    const isMember = this.#solves(entry, question.equation) && !isExcepted(this.#cursor, question.serial);
    return isMember !== (entry.inverted === 1);
  }

  #solves({ m, rank, offset, exactM, exactOffset }: Entry, equation: Words): boolean {
    if (m === 0) return false;
    const start = offset + positionOf(equation, m);
    for (let index = 0; index < rank; index++) {
      const column = this.#columns[index];
      if (column !== undefined && this.#isOdd(column, start, equation)) return false;
    }
    return !this.#isOdd(this.#exact, exactOffset + positionOf(equation, Math.max(exactM, 1)), equation);
  }

  /** The parity of the equation's 256 bits, ANDed with those of the column from bit `start`. */
  #isOdd(column: Column, start: number, equation: Words): boolean {
    const first = Math.floor(start / 32);
    const shift = start & 31;
    let sum = 0;
    let low = this.#half(column, first);
    for (let word = 0; word < 8; word++) {
      const high = this.#half(column, first + word + 1);
      // In two steps, since a shift by 32 is a shift by 0.
      sum ^= (equation[word] ?? 0) & ((low >>> shift) | ((high << 1) << (31 - shift)));
      low = high;
    }
    for (let width = 16; width > 0; width >>= 1) sum ^= sum >>> width;
    return (sum & 1) === 1;
  }

  /** 32 bits of a column, counting from its least significant. Past the end they are zero. */
  #half({ start, halves }: Column, index: number): number {
    if (index >= halves) return 0;
    const { view, isLayout3 } = this.#cursor;
    return isLayout3 ? view.getInt32(start + 4 * index, true) : view.getInt32(start + 4 * (index ^ 1));
  }
}

/** The equation's last 64 bits, modulo `m`, in steps that a number holds exactly. */
function positionOf(equation: Words, m: number): number {
  const [low, high] = [(equation[6] ?? 0) >>> 0, (equation[7] ?? 0) >>> 0];
  const upper = remainder(remainder(high, m) * 0x10000 + (low >>> 16), m);
  return remainder(upper * 0x10000 + (low & 0xffff), m);
}

/** Several times faster than `%`, beyond 32 bits. */
function remainder(dividend: number, divisor: number): number {
  return dividend - Math.floor(dividend / divisor) * divisor;
}

function readLogs(cursor: Cursor): HashIndex {
  const count = cursor.count(2, LOG_BYTES);
  const logs = new HashIndex(cursor.view, count);
  for (let index = 0; index < count; index++) logs.add(cursor.skip(LOG_BYTES));
  return logs;
}

function readIssuers(cursor: Cursor): { issuers: HashIndex; highestRank: number } {
  const count = cursor.count(4, MIN_ISSUER_BYTES);
  const issuers = new HashIndex(cursor.view, count);
  let highestRank = 0;
  for (let index = 0; index < count; index++) {
    if (cursor.isLayout3 && cursor.number(1) !== HASH_BYTES) throw malformed("an issuer's hash is not 32 bytes");
    issuers.add(cursor.skip(HASH_BYTES));
    const { rank, inverted } = readEntry(cursor);
    if (inverted > 1) throw malformed(`the flag at byte ${cursor.at - 1} is neither 0 nor 1`);
    highestRank = Math.max(highestRank, rank);
    for (let left = cursor.count(2, 1); left > 0; left--) cursor.skip(cursor.number(1));
  }
  return { issuers, highestRank };
}

/** Leaves the cursor at the entry's exceptions. */
function readEntry(cursor: Cursor): Entry {
  const m = cursor.number(4);
  const early = cursor.isLayout3 ? cursor.number(4) : undefined;
  const rank = cursor.number(1);
  const offset = cursor.number(4);
  const exactM = early ?? cursor.number(4);
  return { m, rank, offset, exactM, exactOffset: cursor.number(4), inverted: cursor.byte() };
}

function isExcepted(cursor: Cursor, serial: Uint8Array): boolean {
  for (let left = cursor.number(2); left > 0; left--) {
    const length = cursor.number(1);
    const start = cursor.skip(length);
    if (length === serial.length && serial.every((byte, at) => byte === cursor.view.getUint8(start + at))) return true;
  }
  return false;
}

function readColumn(cursor: Cursor): Column {
  const words = cursor.number(4);
  return { start: cursor.skip(8 * words), halves: 2 * words };
}
