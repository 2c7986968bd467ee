import { constants, generateKeyPairSync, type KeyObject, sign } from 'node:crypto';
import { bitString, explicit, integer, NULL, oid, sequence } from './der.js';

export type KeyType = `P-${192 | 256 | 384 | 521}` | 'ed25519' | `rsa-${number}` | `dsa-${number}`;
export type Hash = 'md5' | 'sha1' | 'sha256' | 'sha384' | 'sha512';

export interface SigningOptions {
  /** Default SHA-256. */
  readonly hash?: Hash;
  /** Sign with RSASSA-PSS rather than PKCS#1 v1.5. */
  readonly pss?: boolean;
}

export function generateKey(type: KeyType): KeyObject {
  const modulusLength = Number(type.slice(4));
  if (type === 'ed25519') return generateKeyPairSync('ed25519').privateKey;
  if (type.startsWith('rsa')) return generateKeyPairSync('rsa', { modulusLength }).privateKey;
  if (type.startsWith('P-')) return generateKeyPairSync('ec', { namedCurve: type }).privateKey;
  return generateKeyPairSync('dsa', { modulusLength, divisorLength: modulusLength > 1024 ? 256 : 160 }).privateKey;
}

const PKCS1 = '1.2.840.113549.1.1';
const NIST = '2.16.840.1.101.3.4';
const OIDS: Record<string, Partial<Record<Hash, string>>> = {
  digest: { sha1: '1.3.14.3.2.26', sha256: `${NIST}.2.1`, sha384: `${NIST}.2.2`, sha512: `${NIST}.2.3` },
  rsa: { md5: `${PKCS1}.4`, sha1: `${PKCS1}.5`, sha256: `${PKCS1}.11`, sha384: `${PKCS1}.12`, sha512: `${PKCS1}.13` },
  dsa: { sha1: '1.2.840.10040.4.3', sha256: `${NIST}.3.2` },
  ec: {
    sha1: '1.2.840.10045.4.1',
    sha256: '1.2.840.10045.4.3.2',
    sha384: '1.2.840.10045.4.3.3',
    sha512: '1.2.840.10045.4.3.4',
  },
};
const PSS_SALT_LENGTH = 32;

function oidFor(family: string | undefined, hash: Hash): Buffer {
  const found = OIDS[family ?? '']?.[hash];
  if (found === undefined) throw new Error(`No algorithm joins ${family} and ${hash}`);
  return oid(found);
}

/** The AlgorithmIdentifier of the signatures that `signBytes` makes with this key. */
export function signatureAlgorithm(key: KeyObject, { hash = 'sha256', pss }: SigningOptions = {}): Buffer {
  const type = key.asymmetricKeyType;
  if (type === 'ed25519') return sequence(oid('1.3.101.112'));
  if (!pss) return sequence(oidFor(type, hash), type === 'rsa' ? NULL : undefined);
  const digest = sequence(oidFor('digest', hash), NULL);
  const mask = sequence(oid(`${PKCS1}.8`), digest);
  const parameters = sequence(explicit(0, digest), explicit(1, mask), explicit(2, integer(PSS_SALT_LENGTH)));
  return sequence(oid(`${PKCS1}.10`), parameters);
}

export function signBytes(data: Uint8Array, key: KeyObject, { hash = 'sha256', pss }: SigningOptions = {}): Buffer {
  const padding = pss ? { padding: constants.RSA_PKCS1_PSS_PADDING, saltLength: PSS_SALT_LENGTH } : {};
  return sign(key.asymmetricKeyType === 'ed25519' ? null : hash, data, { key, ...padding });
}

/** X.509's SIGNED{}: the data, the algorithm and the signature. */
export function signed(data: Uint8Array, key: KeyObject, options?: SigningOptions): Buffer {
  return sequence(data, signatureAlgorithm(key, options), bitString(signBytes(data, key, options)));
}
