import { setImmediate } from 'node:timers/promises';
import { Tag } from '@x/verify/der';
import type { BerReader } from '../asn1/ber.js';
import { damaged, notImplemented } from '../errors.js';
import {
  AES_256,
  type Cipher,
  PBES2,
  PBES2_CIPHERS,
  PKCS12_CIPHERS,
  RC2_CBC,
  rc2,
  SHA1,
  unsupported,
} from './algorithms.js';
import { checkIterations, pbkdf2, pkcs12KDF, readPBKDF2, readSalt } from './kdf.js';
import type { Password } from './password.js';

/** Something encrypted, whose parameters have been checked and whose cost is known. */
export interface Encrypted {
  readonly algorithm: string;
  readonly iterations: number;
  readonly derivation: keyof Password;
  /** There is no `plaintext` if the padding comes out wrong. */
  decrypt(password: Password): Promise<{ padded: Buffer; plaintext: Buffer | undefined }>;
}

/** About ten milliseconds of the slowest cipher, after which the event loop gets its turn. */
const BYTES_PER_TURN = 256 * 1024;

interface Scheme {
  readonly name: string;
  readonly iterations: number;
  readonly cipher: Cipher;
  readonly derivation: keyof Password;
  derive(password: Password): Promise<readonly [key: Uint8Array, iv: Uint8Array]>;
}

/** RFC 7292 Appendix C. */
function readPKCS12Scheme(cipher: Cipher, fields: BerReader): Scheme {
  const derivation = { hash: SHA1, salt: readSalt(fields), iterations: checkIterations(fields.integer()) };
  const derive: Scheme['derive'] = async (password) => [
    await pkcs12KDF(password, derivation, 'key', cipher.keySize),
    await pkcs12KDF(password, derivation, 'iv', cipher.blockSize),
  ];
  return { name: 'PKCS#12 PBE with sha1', iterations: derivation.iterations, derivation: 'pkcs12', cipher, derive };
}

/** RFC 8018 Appendix B.2.3: the "version" encodes the effective key bits. */
function readRC2(fields: BerReader, keySize: number | undefined): { cipher: Cipher; iv: Buffer } {
  const version = fields.nextTag === Tag.integer ? fields.integer() : undefined;
  const bits = version === undefined ? 32 : version >= 256 ? version : { 160: 40, 120: 64, 58: 128 }[version];
  if (bits === undefined || bits > 1024) throw notImplemented(`RC2 with the parameter version ${version}`);
  if (keySize === 0 || (keySize ?? 0) > 128) throw damaged('an RC2 key has an impossible length');
  return { cipher: rc2(bits, keySize ?? Math.ceil(bits / 8)), iv: fields.octets() };
}

function readCipher(reader: BerReader, keySize: number | undefined): { cipher: Cipher; iv: Buffer } {
  const { oid, parameters } = reader.algorithm();
  if (oid === RC2_CBC) return parameters.sequence((fields) => readRC2(fields, keySize));
  const named = PBES2_CIPHERS[oid];
  if (named === undefined) throw unsupported('cipher', oid);
  // Old versions of NSS used AES-256 whichever AES they named, and only the key length shows it.
  const cipher = named.name.startsWith('aes') && keySize === AES_256.keySize ? AES_256 : named;
  if (keySize !== undefined && keySize !== cipher.keySize) throw damaged(`the key length does not suit ${cipher.name}`);
  return { cipher, iv: parameters.octets() };
}

/** RFC 8018 Appendix A.4. */
function readPBES2(fields: BerReader): Scheme {
  const derivation = readPBKDF2(fields);
  const { cipher, iv } = readCipher(fields, derivation.keySize);
  if (iv.length !== cipher.blockSize) throw damaged(`the initialization vector does not suit ${cipher.name}`);
  const derive: Scheme['derive'] = async (password) => [await pbkdf2(password, derivation, cipher.keySize), iv];
  return {
    name: `PBES2 with ${derivation.hash.name}`,
    iterations: derivation.iterations,
    derivation: 'pbkdf2',
    cipher,
    derive,
  };
}

function readScheme(reader: BerReader): Scheme {
  const { oid, parameters } = reader.algorithm();
  if (oid === PBES2) return parameters.sequence(readPBES2);
  const cipher = PKCS12_CIPHERS[oid];
  if (cipher === undefined) throw unsupported('encryption scheme', oid);
  return parameters.sequence((fields) => readPKCS12Scheme(cipher, fields));
}

/** RFC 8018 §6.1.1, step 4. */
function unpad(padded: Buffer, blockSize: number): Buffer | undefined {
  const count = padded.at(-1) ?? 0;
  const isValid = count >= 1 && count <= blockSize && padded.subarray(-count).every((byte) => byte === count);
  return isValid ? padded.subarray(0, -count) : undefined;
}

/** In CBC, the block before a piece is that piece's initialization vector. */
async function decryptInTurns(cipher: Cipher, key: Uint8Array, iv: Uint8Array, ciphertext: Buffer): Promise<Buffer> {
  const pieces: Buffer[] = [];
  for (let start = 0; start < ciphertext.length; start += BYTES_PER_TURN) {
    const previous = start === 0 ? iv : ciphertext.subarray(start - cipher.blockSize, start);
    pieces.push(cipher.decrypt(key, previous, ciphertext.subarray(start, start + BYTES_PER_TURN)));
    await setImmediate();
  }
  return Buffer.concat(pieces);
}

/** Reads an algorithm and, under `tag`, the ciphertext that follows it. */
export function readEncrypted(fields: BerReader, tag: number): Encrypted {
  const { name, iterations, cipher, derivation, derive } = readScheme(fields);
  const ciphertext = fields.octets(tag);
  if (ciphertext.length === 0 || ciphertext.length % cipher.blockSize !== 0) {
    throw damaged(`what ${cipher.name} encrypted is not a whole number of blocks`);
  }
  return {
    algorithm: `${cipher.name}, ${name}`,
    iterations,
    derivation,
    async decrypt(password) {
      const padded = await decryptInTurns(cipher, ...(await derive(password)), ciphertext);
      return { padded, plaintext: unpad(padded, cipher.blockSize) };
    },
  };
}
