import { VerifyError } from '../../errors.js';

/** The width of a number in layout 4, which is big-endian. In layout 3 every such number is a little-endian u64. */
export type Width = 1 | 2 | 4;

export function malformed(problem: string): VerifyError {
  return new VerifyError('ERR_MALFORMED_CRLITE', `not a CRLite filter that this version can read: ${problem}`);
}

/** Reads the numbers of a filter, in either layout, and never past its end. */
export class Cursor {
  readonly view: DataView;
  readonly isLayout3: boolean;
  readonly #end: number;
  at = 2;

  constructor(bytes: Uint8Array) {
    const [layout, reserved] = bytes;
    if (reserved === undefined) throw malformed('it is empty or cut off');
    if ((layout !== 3 && layout !== 4) || reserved !== 0) {
      throw malformed(`it begins with the bytes ${layout} and ${reserved}, and the known layouts with 3 or 4, and 0`);
    }
    this.view = new DataView(bytes.buffer, bytes.byteOffset, bytes.byteLength);
    this.isLayout3 = layout === 3;
    this.#end = bytes.byteLength;
  }

  /** Gives where the skipped bytes begin. */
  skip(length: number): number {
    const start = this.at;
    if (length > this.#end - start) throw malformed(`it is cut off at byte ${this.#end}`);
    this.at = start + length;
    return start;
  }

  byte(): number {
    return this.view.getUint8(this.skip(1));
  }

  number(width: Width): number {
    const { view } = this;
    if (!this.isLayout3) {
      const at = this.skip(width);
      return width === 4 ? view.getUint32(at) : width === 2 ? view.getUint16(at) : view.getUint8(at);
    }
    const at = this.skip(8);
    if (view.getUint32(at + 4) !== 0) throw malformed(`the number at byte ${at} is too large`);
    return view.getUint32(at, true);
  }

  /** The count of a list whose items have at least `itemSize` bytes. It is safe to allocate by. */
  count(width: Width, itemSize: number): number {
    const count = this.number(width);
    if (count * itemSize > this.#end - this.at) throw malformed(`it is cut off at byte ${this.#end}`);
    return count;
  }

  /** A u64 of milliseconds. */
  timeAt(at: number): number {
    const { view, isLayout3 } = this;
    return isLayout3
      ? view.getUint32(at + 4, true) * 2 ** 32 + view.getUint32(at, true)
      : view.getUint32(at) * 2 ** 32 + view.getUint32(at + 4);
  }

  finish(): void {
    if (this.at < this.#end) throw malformed(`it has data after its end, at byte ${this.at}`);
  }
}
