// Signature algorithms (RFC 3279, RFC 4055, RFC 5758, RFC 8410), and checking a signature with node:crypto.
import { constants, verify } from 'node:crypto';
import { DerReader } from '../der/reader.js';
import { constructed, Tag } from '../der/tags.js';
import { readBitStringBytes, readCount, readOid } from '../der/values.js';
import type { KeyType, PublicKey } from './public-key.js';

export type Hash = 'sha1' | 'sha224' | 'sha256' | 'sha384' | 'sha512';

export interface SignatureAlgorithm {
  /** "RSA-SHA256", or the OID of an unknown algorithm. */
  readonly name: string;
  /** Undefined for an algorithm that we do not check. */
  readonly keyType: KeyType | undefined;
  readonly hash: Hash | null;
  /** For RSASSA-PSS. */
  readonly saltLength?: number;
}

/** Anything of X.509's shape SIGNED{}. */
export interface Signed {
  readonly tbs: Uint8Array;
  readonly signatureAlgorithm: SignatureAlgorithm;
  /** Undefined if it is not whole bytes, and so cannot be right. */
  readonly signature: Uint8Array | undefined;
}

const PKCS1 = '1.2.840.113549.1.1';
const NIST = '2.16.840.1.101.3.4';

export const HASHES: Readonly<Record<string, Hash>> = {
  '1.3.14.3.2.26': 'sha1',
  [`${NIST}.2.4`]: 'sha224',
  [`${NIST}.2.1`]: 'sha256',
  [`${NIST}.2.2`]: 'sha384',
  [`${NIST}.2.3`]: 'sha512',
};

const unsupported = (name: string): SignatureAlgorithm => ({ name, keyType: undefined, hash: null });

function withHash(keyType: KeyType, hash: Hash): SignatureAlgorithm {
  return { name: `${keyType === 'ec' ? 'ecdsa' : keyType}-${hash}`.toUpperCase(), keyType, hash };
}

const ALGORITHMS: Readonly<Record<string, SignatureAlgorithm>> = {
  [`${PKCS1}.2`]: unsupported('RSA-MD2'),
  [`${PKCS1}.4`]: unsupported('RSA-MD5'),
  [`${PKCS1}.5`]: withHash('rsa', 'sha1'),
  '1.3.14.3.2.29': withHash('rsa', 'sha1'),
  [`${PKCS1}.14`]: withHash('rsa', 'sha224'),
  [`${PKCS1}.11`]: withHash('rsa', 'sha256'),
  [`${PKCS1}.12`]: withHash('rsa', 'sha384'),
  [`${PKCS1}.13`]: withHash('rsa', 'sha512'),
  '1.2.840.10045.4.1': withHash('ec', 'sha1'),
  '1.2.840.10045.4.3.1': withHash('ec', 'sha224'),
  '1.2.840.10045.4.3.2': withHash('ec', 'sha256'),
  '1.2.840.10045.4.3.3': withHash('ec', 'sha384'),
  '1.2.840.10045.4.3.4': withHash('ec', 'sha512'),
  '1.2.840.10040.4.3': withHash('dsa', 'sha1'),
  [`${NIST}.3.1`]: withHash('dsa', 'sha224'),
  [`${NIST}.3.2`]: withHash('dsa', 'sha256'),
  '1.3.101.112': { name: 'Ed25519', keyType: 'ed25519', hash: null },
  '1.3.101.113': { name: 'Ed448', keyType: 'ed448', hash: null },
};

/** Reads an AlgorithmIdentifier. */
export function readSignatureAlgorithm(identifier: DerReader): SignatureAlgorithm {
  const oid = readOid(identifier.read(Tag.oid));
  if (oid === `${PKCS1}.10`) return readPssParameters(identifier.only(Tag.sequence));
  const algorithm = ALGORITHMS[oid];
  if (algorithm === undefined) return unsupported(oid);
  identifier.optional(Tag.null)?.finish();
  identifier.finish();
  return algorithm;
}

/** RFC 4055 §3.1. node:crypto masks with MGF1 and the message's own hash, as that section recommends. */
function readPssParameters(parameters: DerReader): SignatureAlgorithm {
  const field = (number: number, tag: number): DerReader | undefined =>
    parameters.optional(constructed(number))?.only(tag);
  const hashOf = (identifier: DerReader | undefined): Hash | undefined =>
    identifier === undefined ? 'sha1' : HASHES[readOid(identifier.read(Tag.oid))];

  const hash = hashOf(field(0, Tag.sequence));
  const mask = field(1, Tag.sequence);
  const salt = field(2, Tag.integer);
  const trailer = field(3, Tag.integer);
  parameters.finish();

  const isMgf1 = mask === undefined || readOid(mask.read(Tag.oid)) === `${PKCS1}.8`;
  if (!hash || !isMgf1 || hashOf(mask?.only(Tag.sequence)) !== hash || (trailer && readCount(trailer) !== 1)) {
    return unsupported('RSA-PSS with unusual parameters');
  }
  return { ...withHash('rsa-pss', hash), saltLength: salt ? readCount(salt) : 20 };
}

/**
 * Opens a SIGNED{}. `repeats` checks the copy of the algorithm inside the signed part,
 * which RFC 5280 §4.1.1.2 and §5.1.1.2 want to be the same.
 */
export function readSigned(der: Buffer): Signed & { body: DerReader; repeats(inner: DerReader): void } {
  const envelope = DerReader.of(der, Tag.sequence);
  const body = envelope.read(Tag.sequence);
  const algorithm = envelope.read(Tag.sequence);
  return {
    body,
    tbs: body.encoded(),
    signatureAlgorithm: readSignatureAlgorithm(algorithm),
    signature: readBitStringBytes(envelope.only(Tag.bitString)),
    repeats(inner: DerReader): void {
      if (inner.text('latin1') !== algorithm.text('latin1'))
        throw inner.malformed('two different signature algorithms');
    },
  };
}

/** Whether `key` made the signature. It says nothing of strength: strength.ts does. */
export function isSignedBy({ tbs, signatureAlgorithm, signature }: Signed, key: PublicKey): boolean {
  const { keyType, hash, saltLength } = signatureAlgorithm;
  const fits = keyType === key.type || (keyType === 'rsa-pss' && key.type === 'rsa');
  if (keyType === undefined || !fits || signature === undefined) return false;
  try {
    // A key that is for PSS alone needs no telling, and would then refuse to have its salt length guessed.
    const padding = keyType === key.type ? undefined : constants.RSA_PKCS1_PSS_PADDING;
    return verify(hash, tbs, keyType === 'rsa-pss' ? { key: key.object, padding, saltLength } : key.object, signature);
  } catch {
    return false;
  }
}
