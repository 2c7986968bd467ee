// The writing side: two suites, where the reader knows many.
import { createCipheriv, createHmac, randomBytes } from 'node:crypto';
import { encodeElement } from '@x/verify/der';
import { algorithm, integer, octetString, sequence } from '../asn1/der.js';
import { checkInteger } from '../errors.js';
import { LIMITS } from '../limits.js';
import { AES_256, AES_256_CBC, PBE_SHA1_3DES, PBES2, PBKDF2, SHA1, SHA256, TRIPLE_DES } from './algorithms.js';
import { type Derivation, pbkdf2, pkcs12KDF } from './kdf.js';
import { encodePassword, type Password } from './password.js';

export interface EncodeOptions {
  /** 3DES and SHA-1 in place of AES-256 and SHA-256, for old Windows, macOS and Java. */
  readonly legacy?: boolean;
  /** For each key derivation, the MAC's too. Default 100,000. */
  readonly iterations?: number;
  /** In bytes, from 8 to 64. Default 20. */
  readonly saltLength?: number;
}

export interface Protection {
  readonly password: Password;
  readonly legacy: boolean;
  readonly iterations: number;
  readonly saltLength: number;
}

export function protectionFor(password: string, options: EncodeOptions): Protection {
  // Well within the 300,000 that .NET allows a derivation by default.
  const { legacy, iterations = 100_000, saltLength = 20 } = options;
  return {
    password: encodePassword(password),
    legacy: legacy === true,
    iterations: checkInteger('iterations', iterations, 1, LIMITS.iterations),
    saltLength: checkInteger('saltLength', saltLength, 8, 64),
  };
}

function freshDerivation({ legacy, iterations, saltLength }: Protection): Derivation {
  return { hash: legacy ? SHA1 : SHA256, salt: randomBytes(saltLength), iterations };
}

interface Scheme {
  readonly identifier: Uint8Array;
  readonly cipher: string;
  readonly key: Buffer;
  readonly iv: Buffer;
}

async function legacyScheme(password: Password, derivation: Derivation): Promise<Scheme> {
  return {
    identifier: algorithm(PBE_SHA1_3DES, sequence(octetString(derivation.salt), integer(derivation.iterations))),
    cipher: TRIPLE_DES.name,
    key: await pkcs12KDF(password, derivation, 'key', TRIPLE_DES.keySize),
    iv: await pkcs12KDF(password, derivation, 'iv', TRIPLE_DES.blockSize),
  };
}

async function modernScheme(password: Password, derivation: Derivation): Promise<Scheme> {
  const { hash, salt, iterations } = derivation;
  const iv = randomBytes(AES_256.blockSize);
  const kdf = algorithm(PBKDF2, sequence(octetString(salt), integer(iterations), algorithm(hash.hmacOID)));
  return {
    identifier: algorithm(PBES2, sequence(kdf, algorithm(AES_256_CBC, octetString(iv)))),
    cipher: AES_256.name,
    key: await pbkdf2(password, derivation, AES_256.keySize),
    iv,
  };
}

/** An algorithm and, under `tag`, the ciphertext: what `readEncrypted` reads. */
export async function writeEncrypted(plaintext: Uint8Array, tag: number, protection: Protection): Promise<Buffer> {
  const scheme = protection.legacy ? legacyScheme : modernScheme;
  const { identifier, cipher, key, iv } = await scheme(protection.password, freshDerivation(protection));
  const encryptor = createCipheriv(cipher, key, iv);
  return Buffer.concat([identifier, encodeElement(tag, encryptor.update(plaintext), encryptor.final())]);
}

/** RFC 7292 §4: MacData. */
export async function writeMAC(data: Uint8Array, protection: Protection): Promise<Uint8Array> {
  const derivation = freshDerivation(protection);
  const { hash, salt, iterations } = derivation;
  const key = await pkcs12KDF(protection.password, derivation, 'mac', hash.size);
  const digestInfo = sequence(algorithm(hash.oid), octetString(createHmac(hash.name, key).update(data).digest()));
  // DER leaves a default value out.
  return sequence(digestInfo, octetString(salt), ...(iterations === 1 ? [] : [integer(iterations)]));
}
