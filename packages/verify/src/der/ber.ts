// PKCS#7 and PKCS#12 are BER (X.690 §8), not DER: NSS and others write indefinite lengths and cut strings into pieces.
// Elements are read only when asked for, so what nobody asks for costs nothing.
import { VerifyError } from '../errors.js';
import { DerReader } from './reader.js';
import { constructed, Tag } from './tags.js';
import { readOid } from './values.js';
import { encodeElement } from './writer.js';

/** The bit of a tag that says that the content is made of further elements. */
const CONSTRUCTED = 0x20;
const MAX_NESTING = 32;
const MAX_ITEMS = 10_000;
/** Only a walk finds where an indefinite length ends, and each level walks again. Ordinary DER takes no steps. */
const MAX_STEPS = 2_000_000;

/** Makes the errors of a reader. */
interface Faults {
  damaged(problem: string): Error;
  /** `limit` is such as "32 levels of nesting". */
  exceeded(limit: string): Error;
}

const VERIFY_FAULTS: Faults = {
  damaged: (problem) => new VerifyError('ERR_MALFORMED_DER', `malformed BER: ${problem}`),
  exceeded: (limit) => new VerifyError('ERR_PEM_TOO_LARGE', `it has more than the limit of ${limit}`),
};

interface Extent {
  readonly tag: number;
  readonly contentStart: number;
  readonly contentEnd: number;
  readonly end: number;
}

/** Finds the ends of elements for all the readers of one file, and counts the work. */
class Walker {
  readonly faults: Faults;
  #steps = 0;

  constructor(faults: Faults) {
    this.faults = faults;
  }

  check(count: number, most: number, what: string): void {
    if (count > most) throw this.faults.exceeded(`${most.toLocaleString('en-US')} ${what}`);
  }

  step(): void {
    this.check(++this.#steps, MAX_STEPS, 'steps through BER pieces and indefinite lengths');
  }

  byteAt(bytes: Buffer, offset: number, limit: number): number {
    const byte = bytes[offset];
    if (byte === undefined || offset >= limit) throw this.faults.damaged('it ends where more was expected');
    return byte;
  }

  /** Where the element that starts at `start` ends, which must be no later than `limit`. */
  measure(bytes: Buffer, start: number, limit: number, depth: number): Extent {
    this.check(depth, MAX_NESTING, 'levels of nesting');
    let offset = start;
    const tag = this.byteAt(bytes, offset++, limit);
    // §8.1.2.4: a tag number above 30 goes on in further bytes.
    if ((tag & 0x1f) === 0x1f) while (this.byteAt(bytes, offset++, limit) & 0x80) this.step();
    const first = this.byteAt(bytes, offset++, limit);

    if (first === 0x80) {
      if (!(tag & CONSTRUCTED)) throw this.faults.damaged('a primitive value has no length');
      const contentStart = offset;
      while (this.byteAt(bytes, offset, limit) !== 0) {
        this.step();
        offset = this.measure(bytes, offset, limit, depth + 1).end;
      }
      if (this.byteAt(bytes, offset + 1, limit) !== 0) throw this.faults.damaged('the end of a value is not marked');
      return { tag, contentStart, contentEnd: offset, end: offset + 2 };
    }

    let length = first < 0x80 ? first : 0;
    for (let left = first - 0x80; left > 0; left--) {
      if (left > 4) this.step();
      length = length * 256 + this.byteAt(bytes, offset++, limit);
    }
    if (length > limit - offset) throw this.faults.damaged('it is cut short, or a length in it is wrong');
    return { tag, contentStart: offset, contentEnd: offset + length, end: offset + length };
  }
}

/**
 * A cursor over elements of BER that follow one another. Each method takes the next one. A file may have 32 levels
 * of nesting, 10,000 items in a list, and 2,000,000 steps through pieces and indefinite lengths.
 *
 * @example
 * const type = BerReader.over(bytes).sequence((fields) => [fields.oid(), fields.raw()][0]);
 */
export class BerReader {
  readonly #bytes: Buffer;
  readonly #walker: Walker;
  #offset = 0;

  private constructor(bytes: Uint8Array, walker: Walker) {
    this.#bytes = Buffer.from(bytes.buffer, bytes.byteOffset, bytes.byteLength);
    this.#walker = walker;
  }

  /** A reader of a file. It fails with a VerifyError, unless `faults` makes other errors. */
  static over(bytes: Uint8Array, faults: Faults = VERIFY_FAULTS): BerReader {
    return new BerReader(bytes, new Walker(faults));
  }

  /** A reader of other bytes from the same file, whose steps count towards the same limit. */
  over(bytes: Uint8Array): BerReader {
    return new BerReader(bytes, this.#walker);
  }

  /** Reads what is left, all of which `read` must take. */
  whole<T>(read: (reader: BerReader) => T): T {
    const result = read(this);
    if (this.nextTag !== undefined) throw this.#damaged('there is more in a structure than belongs there');
    return result;
  }

  get nextTag(): number | undefined {
    return this.#bytes[this.#offset];
  }

  /** What has not been read. */
  get rest(): Buffer {
    return this.#bytes.subarray(this.#offset);
  }

  /** A whole element of any type, as it was encoded. */
  raw(): Buffer {
    const start = this.#offset;
    return this.#bytes.subarray(start, this.#take().end);
  }

  /** Reads the inside of a constructed element, all of which `read` must take. */
  within<T>(tag: number, read: (inside: BerReader) => T): T {
    return this.over(this.#content(tag)).whole(read);
  }

  sequence<T>(read: (fields: BerReader) => T): T {
    return this.within(Tag.sequence, read);
  }

  explicit<T>(read: (inside: BerReader) => T): T {
    return this.within(constructed(0), read);
  }

  /** A SEQUENCE OF or a SET OF. */
  list<T>(tag: number, readItem: (items: BerReader) => T): T[] {
    const inside = this.over(this.#content(tag));
    const items: T[] = [];
    while (inside.nextTag !== undefined) this.#walker.check(items.push(readItem(inside)), MAX_ITEMS, 'items');
    return items;
  }

  /** §8.7: a string, whole or in pieces, which may be in pieces themselves. */
  octets(tag: number = Tag.octetString): Buffer {
    if (this.nextTag !== (tag | CONSTRUCTED)) return this.#content(tag);
    const pieces = this.#content(tag | CONSTRUCTED);
    const joined = Buffer.alloc(pieces.length);
    let length = 0;
    const append = (start: number, end: number, depth: number): void => {
      for (let offset = start; offset < end; ) {
        this.#walker.step();
        const piece = this.#walker.measure(pieces, offset, end, depth);
        if ((piece.tag & ~CONSTRUCTED) !== Tag.octetString) throw this.#damaged('a piece of a string is not a string');
        if (piece.tag & CONSTRUCTED) append(piece.contentStart, piece.contentEnd, depth + 1);
        else length += pieces.copy(joined, length, piece.contentStart, piece.contentEnd);
        offset = piece.end;
      }
    };
    append(0, pieces.length, 2);
    return joined.subarray(0, length);
  }

  /** Never negative. One too large to be exact is still too large for any limit. */
  integer(): number {
    const content = this.#content(Tag.integer);
    if (this.#walker.byteAt(content, 0, content.length) & 0x80) throw this.#damaged('a number is negative');
    return content.reduce((value, byte) => value * 256 + byte, 0);
  }

  /** §8.19, in dotted form. */
  oid(): string {
    const content = this.#content(Tag.oid);
    try {
      return readOid(DerReader.of(encodeElement(Tag.oid, content)));
    } catch {
      throw this.#damaged('an identifier is malformed');
    }
  }

  /** An AlgorithmIdentifier, with a reader of whatever parameters it has. */
  algorithm(): { oid: string; parameters: BerReader } {
    const parameters = this.over(this.#content(Tag.sequence));
    return { oid: parameters.oid(), parameters };
  }

  #damaged(problem: string): Error {
    return this.#walker.faults.damaged(problem);
  }

  #take(): Extent {
    const extent = this.#walker.measure(this.#bytes, this.#offset, this.#bytes.length, 1);
    this.#offset = extent.end;
    return extent;
  }

  #content(expected: number): Buffer {
    const { tag, contentStart, contentEnd } = this.#take();
    if (tag !== expected) throw this.#damaged(`expected the tag 0x${expected.toString(16)}, got 0x${tag.toString(16)}`);
    return this.#bytes.subarray(contentStart, contentEnd);
  }
}
