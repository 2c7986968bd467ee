import { hash as digest, pbkdf2 as pbkdf2WithCallback } from 'node:crypto';
import { setImmediate } from 'node:timers/promises';
import { promisify } from 'node:util';
import { Tag } from '@x/verify/der';
import type { BerReader } from '../asn1/ber.js';
import { damaged } from '../errors.js';
import { checkLimit } from '../limits.js';
import { findHash, type Hash, PBKDF2, SHA1, unsupported } from './algorithms.js';
import type { Password } from './password.js';

export interface Derivation {
  readonly hash: Hash;
  readonly salt: Uint8Array;
  readonly iterations: number;
}

/** RFC 7292 Appendix B.3: the ID byte. */
const PURPOSES = { key: 1, iv: 2, mac: 3 } as const;

/** A few milliseconds of hashing, after which the event loop gets its turn. */
const ITERATIONS_PER_TURN = 8192;

function repeatToBlocks(bytes: Uint8Array, blockSize: number): Buffer {
  return bytes.length === 0 ? Buffer.alloc(0) : Buffer.alloc(Math.ceil(bytes.length / blockSize) * blockSize, bytes);
}

async function hashRepeatedly({ name }: Hash, input: Buffer, iterations: number): Promise<Buffer> {
  const state = digest(name, input, 'buffer');
  for (let done = 1; done < iterations; done++) {
    // Through a string, because a new Buffer for each digest costs more than the digest.
    state.write(digest(name, state, 'binary'), 'binary');
    if (done % ITERATIONS_PER_TURN === 0) await setImmediate();
  }
  return state;
}

/** Appendix B.2, step 6 C: adds `addend` and one to each block, as big-endian numbers. */
function addToBlocks(blocks: Buffer, addend: Buffer): void {
  for (let start = 0; start < blocks.length; start += addend.length) {
    let carry = 1;
    for (let index = addend.length - 1; index >= 0; index--) {
      carry += blocks.readUInt8(start + index) + addend.readUInt8(index);
      blocks[start + index] = carry;
      carry >>= 8;
    }
  }
}

/** RFC 7292 Appendix B.2. */
export async function pkcs12KDF(
  { pkcs12: password }: Password,
  { hash, salt, iterations }: Derivation,
  purpose: keyof typeof PURPOSES,
  size: number,
): Promise<Buffer> {
  const { blockSize } = hash;
  const diversifier = Buffer.alloc(blockSize, PURPOSES[purpose]);
  const input = Buffer.concat([diversifier, repeatToBlocks(salt, blockSize), repeatToBlocks(password, blockSize)]);
  const output = Buffer.alloc(size);
  for (let filled = 0; filled < size; ) {
    const piece = await hashRepeatedly(hash, input, iterations);
    filled += piece.copy(output, filled);
    addToBlocks(input.subarray(blockSize), Buffer.alloc(blockSize, piece));
  }
  return output;
}

/** RFC 8018 §5.2. */
export function pbkdf2(password: Password, { hash, salt, iterations }: Derivation, size: number): Promise<Buffer> {
  return promisify(pbkdf2WithCallback)(password.pbkdf2, salt, iterations, size, hash.name);
}

export function checkIterations(iterations: number): number {
  if (iterations < 1) throw damaged('an iteration count is zero');
  checkLimit('iterations', iterations);
  return iterations;
}

export function readSalt(fields: BerReader): Buffer {
  // RFC 8018 Appendix A.2: otherSource.
  if (fields.nextTag === Tag.sequence) throw unsupported('source of salt', fields.algorithm().oid);
  const salt = fields.octets();
  checkLimit('saltBytes', salt.length);
  return salt;
}

/** RFC 8018 Appendix A.2. */
export function readPBKDF2(reader: BerReader): Derivation & { readonly keySize: number | undefined } {
  const { oid, parameters } = reader.algorithm();
  if (oid !== PBKDF2) throw unsupported('key derivation', oid);
  return parameters.sequence((fields) => ({
    salt: readSalt(fields),
    iterations: checkIterations(fields.integer()),
    keySize: fields.nextTag === Tag.integer ? fields.integer() : undefined,
    hash: fields.nextTag === Tag.sequence ? findHash('hmacOID', fields.algorithm().oid) : SHA1,
  }));
}
