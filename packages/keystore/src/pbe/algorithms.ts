// The algorithms that we know, by object identifier.
import { createDecipheriv } from 'node:crypto';
import { type KeystoreError, notImplemented } from '../errors.js';
import { decryptRC2 } from './rc2.js';

const RSA = '1.2.840.113549';
const NIST = '2.16.840.1.101.3.4';

export const PBKDF2: string = `${RSA}.1.5.12`;
export const PBES2: string = `${RSA}.1.5.13`;
export const PBMAC1: string = `${RSA}.1.5.14`;
export const PBE_SHA1_3DES: string = `${RSA}.1.12.1.3`;
export const AES_256_CBC: string = `${NIST}.1.42`;
export const RC2_CBC: string = `${RSA}.3.2`;

export interface Hash {
  /** As node:crypto calls it. */
  readonly name: string;
  readonly oid: string;
  readonly hmacOID: string;
  readonly size: number;
  readonly blockSize: number;
}

export const SHA1: Hash = { name: 'sha1', oid: '1.3.14.3.2.26', hmacOID: `${RSA}.2.7`, size: 20, blockSize: 64 };
export const SHA256: Hash = { name: 'sha256', oid: `${NIST}.2.1`, hmacOID: `${RSA}.2.9`, size: 32, blockSize: 64 };

const HASHES: readonly Hash[] = [
  SHA1,
  SHA256,
  { name: 'sha224', oid: `${NIST}.2.4`, hmacOID: `${RSA}.2.8`, size: 28, blockSize: 64 },
  { name: 'sha384', oid: `${NIST}.2.2`, hmacOID: `${RSA}.2.10`, size: 48, blockSize: 128 },
  { name: 'sha512', oid: `${NIST}.2.3`, hmacOID: `${RSA}.2.11`, size: 64, blockSize: 128 },
  { name: 'sha512-224', oid: `${NIST}.2.5`, hmacOID: `${RSA}.2.12`, size: 28, blockSize: 128 },
  { name: 'sha512-256', oid: `${NIST}.2.6`, hmacOID: `${RSA}.2.13`, size: 32, blockSize: 128 },
];

/** A block cipher in CBC mode. */
export interface Cipher {
  readonly name: string;
  readonly keySize: number;
  readonly blockSize: number;
  /** Leaves the padding on. */
  decrypt(key: Uint8Array, iv: Uint8Array, ciphertext: Uint8Array): Buffer;
}

function nodeCipher(name: string, keySize: number, blockSize: number): Cipher {
  const decrypt: Cipher['decrypt'] = (key, iv, ciphertext) =>
    createDecipheriv(name, key, iv).setAutoPadding(false).update(ciphertext);
  return { name, keySize, blockSize, decrypt };
}

export function rc2(effectiveBits: number, keySize: number): Cipher {
  const decrypt: Cipher['decrypt'] = (key, iv, ciphertext) => decryptRC2(key, effectiveBits, iv, ciphertext);
  return { name: `rc2-${effectiveBits}-cbc`, keySize, blockSize: 8, decrypt };
}

export const AES_256: Cipher = nodeCipher('aes-256-cbc', 32, 16);
export const TRIPLE_DES: Cipher = nodeCipher('des-ede3-cbc', 24, 8);

/** RFC 7292 Appendix C. All of them derive their keys with SHA-1. */
export const PKCS12_CIPHERS: Readonly<Record<string, Cipher>> = {
  [PBE_SHA1_3DES]: TRIPLE_DES,
  [`${RSA}.1.12.1.4`]: nodeCipher('des-ede-cbc', 16, 8),
  [`${RSA}.1.12.1.5`]: rc2(128, 16),
  [`${RSA}.1.12.1.6`]: rc2(40, 5),
};

/** RFC 8018 Appendix B.2, but for RC2, whose parameters give its strength. */
export const PBES2_CIPHERS: Readonly<Record<string, Cipher>> = {
  [`${NIST}.1.2`]: nodeCipher('aes-128-cbc', 16, 16),
  [`${NIST}.1.22`]: nodeCipher('aes-192-cbc', 24, 16),
  [AES_256_CBC]: AES_256,
  [`${RSA}.3.7`]: TRIPLE_DES,
};

/** Known only so that an error can name them. */
const UNSUPPORTED: Readonly<Record<string, string>> = {
  [`${RSA}.1.5.1`]: 'PBE-MD2-DES',
  [`${RSA}.1.5.3`]: 'PBE-MD5-DES',
  [`${RSA}.1.5.4`]: 'PBE-MD2-RC2-64',
  [`${RSA}.1.5.6`]: 'PBE-MD5-RC2-64',
  [`${RSA}.1.5.10`]: 'PBE-SHA1-DES',
  [`${RSA}.1.5.11`]: 'PBE-SHA1-RC2-64',
  [`${RSA}.1.12.1.1`]: 'PBE-SHA1-RC4-128',
  [`${RSA}.1.12.1.2`]: 'PBE-SHA1-RC4-40',
  [`${RSA}.2.2`]: 'MD2',
  [`${RSA}.2.4`]: 'MD4',
  [`${RSA}.2.5`]: 'MD5',
  [`${RSA}.2.6`]: 'HMAC-MD5',
  [`${RSA}.3.4`]: 'RC4',
  [`${NIST}.1.5`]: 'AES-128-WRAP',
  [`${NIST}.1.6`]: 'AES-128-GCM',
  [`${NIST}.1.26`]: 'AES-192-GCM',
  [`${NIST}.1.45`]: 'AES-256-WRAP',
  [`${NIST}.1.46`]: 'AES-256-GCM',
  [`${NIST}.2.7`]: 'SHA3-224',
  [`${NIST}.2.8`]: 'SHA3-256',
  [`${NIST}.2.9`]: 'SHA3-384',
  [`${NIST}.2.10`]: 'SHA3-512',
  '1.2.156.10197.1.104.2': 'SM4-CBC',
  '1.2.156.10197.1.401': 'SM3',
  '1.2.392.200011.61.1.1.1.2': 'Camellia-128-CBC',
  '1.2.392.200011.61.1.1.1.3': 'Camellia-192-CBC',
  '1.2.392.200011.61.1.1.1.4': 'Camellia-256-CBC',
  '1.2.410.200004.1.4': 'SEED-CBC',
  '1.2.410.200046.1.1.2': 'ARIA-128-CBC',
  '1.2.410.200046.1.1.7': 'ARIA-192-CBC',
  '1.2.410.200046.1.1.12': 'ARIA-256-CBC',
  '1.2.643.2.2.21': 'GOST 28147-89',
  '1.2.643.7.1.1.2.2': 'GOST R 34.11-2012 (256)',
  '1.2.643.7.1.1.2.3': 'GOST R 34.11-2012 (512)',
  '1.2.840.113533.7.66.10': 'CAST5-CBC',
  '1.3.6.1.4.1.3029.1.2': 'Blowfish-CBC',
  '1.3.6.1.4.1.11591.4.11': 'scrypt',
  '1.3.14.3.2.7': 'DES-CBC',
  '1.3.36.3.2.1': 'RIPEMD-160',
};

export function unsupported(role: string, oid: string): KeystoreError {
  const name = UNSUPPORTED[oid];
  return notImplemented(`The ${role} ${name === undefined ? oid : `${name} (${oid})`}`);
}

export function findHash(by: 'oid' | 'hmacOID', oid: string): Hash {
  const hash = HASHES.find((each) => each[by] === oid);
  if (hash === undefined) throw unsupported(by === 'oid' ? 'MAC algorithm' : 'HMAC algorithm', oid);
  return hash;
}
