import { invalidArgument, VerifyError } from '../errors.js';
import { spend } from './allowance.js';
import { tagName } from './tags.js';

/** What the readers of one input share. */
interface Source {
  readonly bytes: Buffer;
  /** The same as text, made once: slicing a string is several times faster than making one from bytes. */
  latin1: string | undefined;
}

/**
 * One element of DER (X.690 §10), and a cursor over the elements inside it. It keeps offsets and
 * copies nothing. It descends only when asked to, so no input can make it recurse.
 *
 * @example
 * const certificate = DerReader.of(der, Tag.sequence);
 * const tbs = certificate.read(Tag.sequence).encoded();
 */
export class DerReader {
  readonly tag: number;
  readonly #source: Source;
  readonly #header: number;
  readonly #start: number;
  readonly #end: number;
  #cursor: number;

  private constructor(source: Source, tag: number, header: number, start: number, end: number) {
    this.tag = tag;
    this.#source = source;
    this.#header = header;
    this.#start = start;
    this.#end = end;
    this.#cursor = start;
  }

  /** A cursor over the elements that stand one after another in `bytes`. */
  static over(bytes: Uint8Array): DerReader {
    if (!ArrayBuffer.isView(bytes)) throw invalidArgument('DER', 'a Uint8Array', bytes);
    const buffer = Buffer.isBuffer(bytes) ? bytes : Buffer.from(bytes.buffer, bytes.byteOffset, bytes.byteLength);
    return new DerReader({ bytes: buffer, latin1: undefined }, 0, 0, 0, buffer.length);
  }

  /** The one element that fills `bytes`. */
  static of(bytes: Uint8Array, tag?: number): DerReader {
    return DerReader.over(bytes).only(tag);
  }

  /** The length of the content. */
  get length(): number {
    return this.#end - this.#start;
  }

  /** The tag of the next element, if there is one. */
  peek(): number | undefined {
    return this.#cursor < this.#end ? this.#source.bytes[this.#cursor] : undefined;
  }

  /** The next element, which must have `tag` if that is given. */
  read(tag?: number): DerReader {
    const header = this.#cursor;
    const found = this.peek();
    if (found === undefined || (tag !== undefined && found !== tag)) {
      const wanted = tag === undefined ? 'an element' : tagName(tag);
      throw malformed(`expected ${wanted}, got ${found === undefined ? 'nothing' : tagName(found)}`, header);
    }
    if ((found & 0x1f) === 0x1f) throw malformed('a tag number above 30', header);

    let start = header + 2;
    let length = this.#source.bytes[header + 1] ?? 0;
    if (length >= 0x80) {
      const octets = length & 0x7f;
      if (octets === 0) throw malformed('an indefinite length, which is BER and not DER', header);
      if (octets > 4 || start + octets > this.#end) throw malformed('a length past the end of the data', header);
      length = this.#source.bytes.readUIntBE(start, octets);
      if (length < 0x80 || this.#source.bytes[start] === 0)
        throw malformed('a length not in its shortest form', header);
      start += octets;
    }
    if (start + length > this.#end) throw malformed('an element that is cut off', header);

    this.#cursor = start + length;
    return new DerReader(this.#source, found, header, start, start + length);
  }

  /** The next element if it has `tag`. */
  optional(tag: number): DerReader | undefined {
    return this.peek() === tag ? this.read() : undefined;
  }

  /** The next element, which must be the last. */
  only(tag?: number): DerReader {
    const element = this.read(tag);
    this.finish();
    return element;
  }

  /** Every element that is left, as in a SEQUENCE OF. */
  all(tag?: number): DerReader[] {
    const elements: DerReader[] = [];
    while (this.#cursor < this.#end) {
      spend(1);
      elements.push(this.read(tag));
    }
    return elements;
  }

  /** Fails if anything is left unread. */
  finish(): void {
    if (this.#cursor < this.#end) throw malformed('unexpected data', this.#cursor);
  }

  /** One byte of the content, or 0 outside it. */
  byte(index: number): number {
    return index >= 0 && index < this.length ? (this.#source.bytes[this.#start + index] ?? 0) : 0;
  }

  /** A view of the content. */
  content(): Buffer {
    return this.#source.bytes.subarray(this.#start, this.#end);
  }

  /** A view of the whole element, with its tag and length. */
  encoded(): Buffer {
    return this.#source.bytes.subarray(this.#header, this.#end);
  }

  text(encoding: 'latin1' | 'hex'): string {
    const source = this.#source;
    if (encoding === 'hex') return source.bytes.toString('hex', this.#start, this.#end);
    source.latin1 ??= source.bytes.toString('latin1');
    return source.latin1.slice(this.#start, this.#end);
  }

  /** An error that points at this element. */
  malformed(problem: string): VerifyError {
    return malformed(problem, this.#header);
  }
}

function malformed(problem: string, offset: number): VerifyError {
  return new VerifyError('ERR_MALFORMED_DER', `malformed DER at byte ${offset}: ${problem}`);
}
