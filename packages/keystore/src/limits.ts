import { KeystoreError } from './errors.js';

/** What a file may ask of its reader. Nothing past these limits is written either. */
export const LIMITS = {
  bytes: 16 * 1024 * 1024,
  /** Of encodings within encodings, and of lists of bags within bags. */
  nesting: 32,
  /** Over the pieces of strings, and the members of values that have no length. DER takes none. */
  steps: 2_000_000,
  /** Of safes, of bags in the whole file, and of the members of any other list. */
  items: 10_000,
  /** The attributes of one bag and their values, counted together. */
  attributes: 64,
  /** An RSA key of 16,384 bits takes about 9 KiB. */
  keyBytes: 16 * 1024,
  /** To load a DSA or Diffie-Hellman key is to work out its public half, at a cost that grows with the cube. */
  finiteFieldKeyBytes: 2 * 1024,
  /** For all such keys in a file: about fifty usual ones. */
  totalFiniteFieldKeyBytes: 32 * 1024,
  /** To find each key's certificate is to try every key with every certificate. */
  pairs: 1_000_000,
  /** For one derivation. Java draws the line at the same number. */
  iterations: 5_000_000,
  /** For all the derivations of a file. */
  totalIterations: 20_000_000,
} as const;

const UNITS: Record<keyof typeof LIMITS, string> = {
  bytes: 'bytes',
  nesting: 'levels of nesting',
  steps: 'steps through BER pieces and indefinite lengths',
  items: 'items',
  attributes: 'attributes and values on one key or certificate',
  keyBytes: 'bytes for a private key',
  finiteFieldKeyBytes: 'bytes for a DSA or Diffie-Hellman key',
  totalFiniteFieldKeyBytes: 'bytes for all its DSA and Diffie-Hellman keys',
  pairs: 'pairs of a key and a certificate to compare',
  iterations: 'iterations for one key derivation',
  totalIterations: 'iterations for all its key derivations',
};

export function checkLimit(limit: keyof typeof LIMITS, value: number): void {
  if (value <= LIMITS[limit]) return;
  const most = LIMITS[limit].toLocaleString('en-US');
  throw new KeystoreError('ERR_LIMIT_EXCEEDED', `The file has more than the limit of ${most} ${UNITS[limit]}.`);
}
