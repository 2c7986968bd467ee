// SubjectPublicKeyInfo: RFC 3279, RFC 4055, RFC 5480 and RFC 8410.
import { createPublicKey, type KeyObject } from 'node:crypto';
import { DerReader } from '../der/reader.js';
import { Tag } from '../der/tags.js';
import { readBitStringBytes, readOid, unsignedBits } from '../der/values.js';
import { encodeElement } from '../der/writer.js';
import { VerifyError } from '../errors.js';

export type KeyType = 'rsa' | 'rsa-pss' | 'ec' | 'ed25519' | 'ed448' | 'dsa';

interface Traits {
  /** Undefined for a key that cannot be used. */
  readonly type: KeyType | undefined;
  readonly bits: number;
  /** "RSA-2048", "P-256", or what is wrong with the key. */
  readonly description: string;
}

const CURVES: Readonly<Record<string, readonly [name: string, bits: number]>> = {
  '1.2.840.10045.3.1.1': ['P-192', 192],
  '1.3.132.0.33': ['P-224', 224],
  '1.2.840.10045.3.1.7': ['P-256', 256],
  '1.3.132.0.34': ['P-384', 384],
  '1.3.132.0.35': ['P-521', 521],
  '1.3.132.0.10': ['secp256k1', 256],
  '1.3.36.3.3.2.8.1.1.7': ['brainpoolP256r1', 256],
  '1.3.36.3.3.2.8.1.1.11': ['brainpoolP384r1', 384],
  '1.3.36.3.3.2.8.1.1.13': ['brainpoolP512r1', 512],
};

// A stranger chooses the key, and with it what one signature costs us.
const MAX_RSA_BITS = 16_384;
const MAX_RSA_EXPONENT_BITS = 33;
const MAX_DSA_BITS = 3072;

export class PublicKey implements Traits {
  readonly type: KeyType | undefined;
  readonly bits: number;
  readonly description: string;
  readonly spki: Buffer;
  readonly #algorithm: DerReader;
  readonly #parameters: DerReader | undefined;
  readonly #key: DerReader;
  #object: KeyObject | undefined;

  constructor(spki: DerReader, warnings: string[] = []) {
    const identifier = spki.read(Tag.sequence);
    this.spki = spki.encoded();
    this.#algorithm = identifier.read(Tag.oid);
    this.#parameters = identifier.peek() === undefined ? undefined : identifier.only();
    this.#key = spki.only(Tag.bitString);
    const traits = traitsOf(readOid(this.#algorithm), this.#parameters, readBitStringBytes(this.#key));
    // RFC 3279 §2.3.1
    if (traits.type === 'rsa' && (this.#parameters?.tag !== Tag.null || this.#parameters.length > 0)) {
      warnings.push('the parameters of rsaEncryption are not NULL');
    }
    this.type = traits.type;
    this.bits = traits.bits;
    this.description = traits.description;
  }

  /** RFC 3279 §2.3.2: a DSA key may leave its parameters to its issuer's key. */
  get inheritsParameters(): boolean {
    return this.type === 'dsa' && this.bits === 0;
  }

  /** RFC 5280 §6.1.4 (e): this key as it works under `issuer`. */
  under(issuer: PublicKey): PublicKey {
    if (!this.inheritsParameters || issuer.type !== 'dsa' || issuer.#parameters === undefined) return this;
    const identifier = encodeElement(Tag.sequence, this.#algorithm.encoded(), issuer.#parameters.encoded());
    return new PublicKey(DerReader.of(encodeElement(Tag.sequence, identifier, this.#key.encoded())));
  }

  /** The key for node:crypto, imported on first use. */
  get object(): KeyObject {
    try {
      this.#object ??= this.#import();
      return this.#object;
    } catch (cause) {
      throw new VerifyError('ERR_UNSUPPORTED_ALGORITHM', `This runtime cannot use the key (${this.description}).`, {
        cause,
      });
    }
  }

  /** OpenSSL 3 tries many decoders on an SPKI, so the common keys take a shorter way in. */
  #import(): KeyObject {
    const key = this.#key.content().subarray(1);
    if (this.type === 'rsa') return createPublicKey({ key, format: 'der', type: 'pkcs1' });
    if (this.description === 'P-256' && key.length === 65) {
      const [x, y] = [key.toString('base64url', 1, 33), key.toString('base64url', 33)];
      return createPublicKey({ key: { kty: 'EC', crv: 'P-256', x, y }, format: 'jwk' });
    }
    return createPublicKey({ key: this.spki, format: 'der', type: 'spki' });
  }
}

const unusable = (description: string): Traits => ({ type: undefined, bits: 0, description });

/** A key that makes no sense leaves its certificate readable, but of no use in a path. */
function traitsOf(oid: string, parameters: DerReader | undefined, key: Buffer | undefined): Traits {
  if (key === undefined) return unusable('a malformed key');
  try {
    switch (oid) {
      case '1.2.840.113549.1.1.1':
        return rsaTraits('rsa', key);
      case '1.2.840.113549.1.1.10':
        return rsaTraits('rsa-pss', key);
      case '1.2.840.10045.2.1':
        return ecTraits(parameters, key);
      case '1.2.840.10040.4.1':
        return dsaTraits(parameters);
      case '1.3.101.112':
        return key.length === 32 ? { type: 'ed25519', bits: 256, description: 'Ed25519' } : unusable('a malformed key');
      case '1.3.101.113':
        return key.length === 57 ? { type: 'ed448', bits: 448, description: 'Ed448' } : unusable('a malformed key');
      default:
        return unusable(`the unknown algorithm ${oid}`);
    }
  } catch {
    return unusable('a malformed key');
  }
}

function rsaTraits(type: KeyType, key: Buffer): Traits {
  const numbers = DerReader.of(key, Tag.sequence);
  const bits = unsignedBits(numbers.read(Tag.integer));
  const exponent = numbers.only(Tag.integer);
  const exponentBits = unsignedBits(exponent);
  if (exponentBits < 2 || exponentBits > MAX_RSA_EXPONENT_BITS || exponent.byte(exponent.length - 1) % 2 === 0) {
    return unusable('RSA with an exponent that is 1, even or huge');
  }
  return bits > MAX_RSA_BITS ? unusable(`RSA-${bits}`) : { type, bits, description: `RSA-${bits}` };
}

/** RFC 5480 §2.1.1 and §2.2: a named curve, and a point that is compressed or not, but never at infinity. */
function ecTraits(parameters: DerReader | undefined, point: Buffer): Traits {
  if (parameters?.tag !== Tag.oid) return unusable('a curve that is spelt out rather than named');
  const oid = readOid(parameters);
  const curve = CURVES[oid];
  if (curve === undefined) return unusable(`the unknown curve ${oid}`);
  const [description, bits] = curve;
  const coordinates = point[0] === 4 ? 2 : point[0] === 2 || point[0] === 3 ? 1 : Number.NaN;
  const isPoint = point.length === 1 + coordinates * Math.ceil(bits / 8);
  return isPoint ? { type: 'ec', bits, description } : unusable('a malformed key');
}

function dsaTraits(parameters: DerReader | undefined): Traits {
  if (parameters?.tag !== Tag.sequence) return { type: 'dsa', bits: 0, description: 'DSA without parameters' };
  const bits = unsignedBits(parameters.read(Tag.integer));
  return bits === 0 || bits > MAX_DSA_BITS
    ? unusable(`DSA-${bits}`)
    : { type: 'dsa', bits, description: `DSA-${bits}` };
}
