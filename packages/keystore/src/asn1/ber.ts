// PKCS#12 is BER (X.690 §8), not DER: NSS and others write indefinite lengths and cut strings into pieces.
// Elements are read only when asked for, so what nobody asks for costs nothing.

import { constructed, Tag } from '@x/verify/der';
import { damaged } from '../errors.js';
import { checkLimit } from '../limits.js';

/** The bit of a tag that says that the content is made of further elements. */
const CONSTRUCTED = 0x20;
const MAX_OID_BYTES = 128;

interface Extent {
  readonly tag: number;
  readonly contentStart: number;
  readonly contentEnd: number;
  readonly end: number;
}

/** Only a walk finds where an indefinite length ends, and each level walks again. A file's readers share one count. */
export class Steps {
  #count = 0;

  take(): void {
    checkLimit('steps', ++this.#count);
  }
}

function byteAt(bytes: Buffer, offset: number, limit: number): number {
  const byte = bytes[offset];
  if (byte === undefined || offset >= limit) throw damaged('it ends where more was expected');
  return byte;
}

/** Where the element that starts at `start` ends, which must be no later than `limit`. */
function measure(bytes: Buffer, start: number, limit: number, depth: number, steps: Steps): Extent {
  checkLimit('nesting', depth);
  let offset = start;
  const tag = byteAt(bytes, offset++, limit);
  // §8.1.2.4: a tag number above 30 goes on in further bytes.
  if ((tag & 0x1f) === 0x1f) while (byteAt(bytes, offset++, limit) & 0x80);
  const first = byteAt(bytes, offset++, limit);

  if (first === 0x80) {
    if (!(tag & CONSTRUCTED)) throw damaged('a primitive value has no length');
    const contentStart = offset;
    while (byteAt(bytes, offset, limit) !== 0) {
      steps.take();
      offset = measure(bytes, offset, limit, depth + 1, steps).end;
    }
    if (byteAt(bytes, offset + 1, limit) !== 0) throw damaged('the end of a value is not marked');
    return { tag, contentStart, contentEnd: offset, end: offset + 2 };
  }

  let length = first < 0x80 ? first : 0;
  for (let left = first - 0x80; left > 0; left--) length = length * 256 + byteAt(bytes, offset++, limit);
  if (length > limit - offset) throw damaged('it is cut short, or a length in it is wrong');
  return { tag, contentStart: offset, contentEnd: offset + length, end: offset + length };
}

/** A cursor over elements that follow one another. Each method takes the next one. */
export class BerReader {
  readonly #bytes: Buffer;
  readonly #steps: Steps;
  #offset = 0;

  constructor(bytes: Uint8Array, steps: Steps = new Steps()) {
    this.#bytes = Buffer.from(bytes.buffer, bytes.byteOffset, bytes.byteLength);
    this.#steps = steps;
  }

  /** A reader of other bytes from the same file. */
  over(bytes: Uint8Array): BerReader {
    return new BerReader(bytes, this.#steps);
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
    return readAll(this.#content(tag), read, this.#steps);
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
    while (inside.nextTag !== undefined) checkLimit('items', items.push(readItem(inside)));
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
        this.#steps.take();
        const piece = measure(pieces, offset, end, depth, this.#steps);
        if ((piece.tag & ~CONSTRUCTED) !== Tag.octetString) throw damaged('a piece of a string is not a string');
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
    if (byteAt(content, 0, content.length) & 0x80) throw damaged('a number is negative');
    return content.reduce((value, byte) => value * 256 + byte, 0);
  }

  /** §8.19, in dotted form. */
  oid(): string {
    const content = this.#content(Tag.oid);
    if (content.length > MAX_OID_BYTES || (content.at(-1) ?? 0x80) & 0x80) throw damaged('an identifier is malformed');
    const arcs: bigint[] = [];
    let arc = 0n;
    for (const byte of content) {
      arc = (arc << 7n) | BigInt(byte & 0x7f);
      if (byte & 0x80) continue;
      if (arcs.length > 0) arcs.push(arc);
      else arcs.push(...(arc < 80n ? [arc / 40n, arc % 40n] : [2n, arc - 80n]));
      arc = 0n;
    }
    return arcs.join('.');
  }

  /** An AlgorithmIdentifier, with a reader of whatever parameters it has. */
  algorithm(): { oid: string; parameters: BerReader } {
    const parameters = this.over(this.#content(Tag.sequence));
    return { oid: parameters.oid(), parameters };
  }

  #take(): Extent {
    const extent = measure(this.#bytes, this.#offset, this.#bytes.length, 1, this.#steps);
    this.#offset = extent.end;
    return extent;
  }

  #content(expected: number): Buffer {
    const { tag, contentStart, contentEnd } = this.#take();
    if (tag !== expected) throw damaged(`expected the tag 0x${expected.toString(16)}, got 0x${tag.toString(16)}`);
    return this.#bytes.subarray(contentStart, contentEnd);
  }
}

/** Reads bytes, all of which `read` must take. */
export function readAll<T>(bytes: Uint8Array, read: (reader: BerReader) => T, steps?: Steps): T {
  const reader = new BerReader(bytes, steps);
  const result = read(reader);
  if (reader.nextTag !== undefined) throw damaged('there is more in a structure than belongs there');
  return result;
}
