// The presentation language of TLS (RFC 5246 §4), in which RFC 6962 writes its structures.
import { CTError } from '../errors.js';

type Width = 1 | 2 | 3 | 8;

export function malformedSCT(problem: string): CTError {
  return new CTError('ERR_MALFORMED_SCT', `The SCT is malformed: ${problem}.`);
}

export function uint(width: Width, value: number): Buffer {
  const bytes = Buffer.alloc(width);
  if (width === 8) bytes.writeBigUInt64BE(BigInt(value));
  else bytes.writeUIntBE(value, 0, width);
  return bytes;
}

/** The parts, after their length in `width` bytes. */
export function vector(width: Width, ...parts: Uint8Array[]): Buffer {
  const length = parts.reduce((sum, part) => sum + part.length, 0);
  return Buffer.concat([uint(width, length), ...parts]);
}

/** Reads SCTs and their parts, which are the only such structures that reach us from outside. */
export class Reader {
  #rest: Buffer;

  constructor(bytes: Uint8Array) {
    this.#rest = Buffer.from(bytes.buffer, bytes.byteOffset, bytes.byteLength);
  }

  bytes(length: number): Buffer {
    if (length > this.#rest.length) throw malformedSCT(`expected ${length} more bytes, got ${this.#rest.length}`);
    const bytes = this.#rest.subarray(0, length);
    this.#rest = this.#rest.subarray(length);
    return bytes;
  }

  uint(width: Width): number {
    const value = this.bytes(width).reduce((high, byte) => high * 256 + byte, 0);
    if (!Number.isSafeInteger(value)) throw malformedSCT('a number in it is too large');
    return value;
  }

  vector(width: Width): Buffer {
    return this.bytes(this.uint(width));
  }

  end(): void {
    if (this.#rest.length > 0) throw malformedSCT(`${this.#rest.length} bytes follow its end`);
  }
}
