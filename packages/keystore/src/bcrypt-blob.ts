// Windows's BCRYPT_RSAKEY_BLOB: six little-endian words, then the numbers whose lengths they give, big-endian.
import { createPrivateKey, createPublicKey, type KeyObject } from 'node:crypto';
import { types } from 'node:util';
import { damaged, invalidArgument, KeystoreError, notImplemented, typeOf } from './errors.js';

const HEADER_SIZE = 24;
const PUBLIC_MAGIC = 'RSA1';
const PRIVATE_MAGIC = 'RSA2';
/** The largest modulus that Windows takes. */
const MAX_BITS = 16_384;

const toBigInt = (bytes: Buffer): bigint => BigInt(`0x0${bytes.toString('hex')}`);
const bitLength = (value: bigint): number => value.toString(2).length;

function toBase64URL(value: bigint): string {
  const hex = value.toString(16);
  return Buffer.from(hex.length % 2 === 0 ? hex : `0${hex}`, 'hex').toString('base64url');
}

/**
 * An RSA key as Windows's `BCryptImportKeyPair` takes it: "RSA1" for a public key, "RSA2" for a private one.
 *
 * @example
 * const blob = toBCryptBlob(createPublicKey(pem));
 */
export function toBCryptBlob(key: KeyObject): Uint8Array {
  if (!types.isKeyObject(key)) throw invalidArgument('the key', 'a KeyObject', typeOf(key));
  if (key.asymmetricKeyType !== 'rsa') {
    throw notImplemented(`A BCrypt blob for a key of the type ${key.asymmetricKeyType ?? key.type}`);
  }
  const jwk = key.export({ format: 'jwk' });
  const numberOf = (base64 = ''): Buffer => Buffer.from(base64, 'base64url');
  const [e, n, p, q] = [numberOf(jwk.e), numberOf(jwk.n), numberOf(jwk.p), numberOf(jwk.q)];
  if (key.type === 'private' && toBigInt(p) * toBigInt(q) !== toBigInt(n)) {
    throw notImplemented('A BCrypt blob for a key with more than two primes');
  }

  const header = Buffer.alloc(HEADER_SIZE);
  header.write(key.type === 'private' ? PRIVATE_MAGIC : PUBLIC_MAGIC);
  for (const [index, word] of [bitLength(toBigInt(n)), e.length, n.length, p.length, q.length].entries()) {
    header.writeUInt32LE(word, 4 + 4 * index);
  }
  return Buffer.concat([header, e, n, p, q]);
}

/** The extended Euclidean algorithm. */
function inverse(value: bigint, modulus: bigint): bigint {
  let [remainder, nextRemainder, factor, nextFactor] = [modulus, value % modulus, 0n, 1n];
  while (nextRemainder !== 0n) {
    const quotient = remainder / nextRemainder;
    [remainder, nextRemainder] = [nextRemainder, remainder - quotient * nextRemainder];
    [factor, nextFactor] = [nextFactor, factor - quotient * nextFactor];
  }
  if (remainder !== 1n) throw damaged("the blob's numbers do not make an RSA key");
  return (factor + modulus) % modulus;
}

function leastCommonMultiple(a: bigint, b: bigint): bigint {
  let [divisor, remainder] = [a, b];
  while (remainder !== 0n) [divisor, remainder] = [remainder, divisor % remainder];
  return (a / divisor) * b;
}

function toJWK(numbers: Record<string, bigint>): Record<string, string> {
  const encoded = Object.entries(numbers).map(([name, value]) => [name, toBase64URL(value)]);
  return { kty: 'RSA', ...Object.fromEntries(encoded) };
}

/** RFC 8017 §3.2: the blob leaves out what follows from the primes. */
function privateKeyFrom(e: bigint, n: bigint, p: bigint, q: bigint): KeyObject {
  if (p < 3n || q < 3n || p * q !== n) throw damaged("the blob's primes do not multiply to its modulus");
  const d = inverse(e, leastCommonMultiple(p - 1n, q - 1n));
  const numbers = { n, e, d, p, q, dp: d % (p - 1n), dq: d % (q - 1n), qi: inverse(q, p) };
  return createPrivateKey({ key: toJWK(numbers), format: 'jwk' });
}

/**
 * The key in a public ("RSA1") or private ("RSA2") blob from Windows's `BCryptExportKey`.
 *
 * @example
 * const pem = fromBCryptBlob(blob).export({ type: 'pkcs1', format: 'pem' });
 */
export function fromBCryptBlob(blob: Uint8Array): KeyObject {
  if (!types.isUint8Array(blob)) throw invalidArgument('the blob', 'a Uint8Array', typeOf(blob));
  const bytes = Buffer.from(blob.buffer, blob.byteOffset, blob.byteLength);
  if (bytes.length < HEADER_SIZE) throw damaged(`a BCrypt blob has a header of ${HEADER_SIZE} bytes`);
  const magic = bytes.toString('latin1', 0, 4);
  if (/^(?:RSA3|EC[A-Z][A-Z\d])$/.test(magic)) throw notImplemented(`A BCrypt blob of the type "${magic}"`);
  if (magic !== PUBLIC_MAGIC && magic !== PRIVATE_MAGIC) throw damaged('the blob starts with neither RSA1 nor RSA2');

  const bits = bytes.readUInt32LE(4);
  // The lengths of the primes mean nothing in a public blob, whatever they say.
  const sizes = (magic === PRIVATE_MAGIC ? [8, 12, 16, 20] : [8, 12]).map((offset) => bytes.readUInt32LE(offset));
  const size = sizes.reduce((sum, each) => sum + each, HEADER_SIZE);
  if (size !== bytes.length) throw damaged(`the blob's header gives it ${size} bytes, but it has ${bytes.length}`);
  if (Math.max(...sizes) * 8 > MAX_BITS) {
    throw new KeystoreError('ERR_LIMIT_EXCEEDED', `The blob has a number longer than the limit of ${MAX_BITS} bits.`);
  }

  let offset = HEADER_SIZE;
  const [e = 0n, n = 0n, p = 0n, q = 0n] = sizes.map((each) => {
    offset += each;
    return toBigInt(bytes.subarray(offset - each, offset));
  });
  // Some writers count the bits of the modulus's bytes.
  if (bits < bitLength(n) || bits > bytes.readUInt32LE(12) * 8) throw damaged(`the blob's modulus is not ${bits} bits`);
  if (n % 2n === 0n || e % 2n === 0n || e < 3n || e >= n) throw damaged("the blob's numbers do not make an RSA key");
  return magic === PRIVATE_MAGIC
    ? privateKeyFrom(e, n, p, q)
    : createPublicKey({ key: toJWK({ n, e }), format: 'jwk' });
}
