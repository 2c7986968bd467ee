import { createHmac, timingSafeEqual } from 'node:crypto';
import { Tag } from '@x/verify/der';
import type { BerReader } from '../asn1/ber.js';
import { damaged, notImplemented } from '../errors.js';
import { findHash, type Hash, PBMAC1 } from './algorithms.js';
import { checkIterations, pbkdf2, pkcs12KDF, readPBKDF2, readSalt } from './kdf.js';
import type { Password } from './password.js';

export interface MAC {
  readonly algorithm: string;
  readonly iterations: number;
  readonly derivation: keyof Password;
  matches(password: Password, data: Uint8Array): Promise<boolean>;
}

interface Scheme extends Omit<MAC, 'matches'> {
  readonly hash: Hash;
  derive(password: Password): Promise<Buffer>;
}

/** RFC 9579 §9: the length of the key is not authenticated, and a short key could be guessed. */
const PBMAC1_KEY_SIZES = { least: 20, most: 128 };

/** RFC 9579 §4 and §5. */
function readPBMAC1(fields: BerReader): Scheme {
  const { keySize, ...derivation } = readPBKDF2(fields);
  const hash = findHash('hmacOID', fields.algorithm().oid);
  if (keySize === undefined) throw damaged('its PBMAC1 has no key length');
  if (keySize < PBMAC1_KEY_SIZES.least || keySize > PBMAC1_KEY_SIZES.most) {
    throw notImplemented(`PBMAC1 with a key of ${keySize} bytes`);
  }
  const derive: Scheme['derive'] = (password) => pbkdf2(password, derivation, keySize);
  return {
    algorithm: `PBMAC1 with ${hash.name}`,
    iterations: derivation.iterations,
    derivation: 'pbkdf2',
    hash,
    derive,
  };
}

/** RFC 7292 Appendix B.4. */
function classicScheme(hash: Hash, salt: Buffer, iterations: number): Scheme {
  const derive: Scheme['derive'] = (password) => pkcs12KDF(password, { hash, salt, iterations }, 'mac', hash.size);
  return { algorithm: `HMAC with ${hash.name}`, iterations, derivation: 'pkcs12', hash, derive };
}

/** RFC 7292 §4: the fields of MacData. */
export function readMAC(fields: BerReader): MAC {
  const { oid, parameters, expected } = fields.sequence((info) => ({ ...info.algorithm(), expected: info.octets() }));
  const salt = readSalt(fields);
  const count = fields.nextTag === Tag.integer ? fields.integer() : 1;
  // PBMAC1 has a salt and a count of its own, and these are to be ignored.
  const { hash, derive, ...traits } =
    oid === PBMAC1
      ? parameters.sequence(readPBMAC1)
      : classicScheme(findHash('oid', oid), salt, checkIterations(count));
  if (expected.length !== hash.size) throw damaged('its MAC has the wrong length');

  const matches: MAC['matches'] = async (password, data) => {
    const key = await derive(password);
    return timingSafeEqual(createHmac(hash.name, key).update(data).digest(), expected);
  };
  return { ...traits, matches };
}
