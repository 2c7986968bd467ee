import { KeystoreError } from './errors.js';

/** What a file may ask of its reader. Nothing past these limits is written either. */
export const LIMITS = {
  bytes: 16 * 1024 * 1024,
  /** Of lists of bags within bags. The BER reader has limits of its own. */
  nesting: 32,
  /** Of bags in the whole file. */
  items: 10_000,
  /** The attributes of one bag and their values, counted together. */
  attributes: 64,
  /** A leaf with 10,000 names has about 400 KB. */
  certificateBytes: 1024 * 1024,
  /** An RSA key of 16,384 bits takes about 9 KiB. */
  keyBytes: 16 * 1024,
  /** To load a DSA or Diffie-Hellman key is to work out its public half, at a cost that grows with the cube. */
  finiteFieldKeyBytes: 2 * 1024,
  /** For all such keys in a file: about fifty usual ones. */
  totalFiniteFieldKeyBytes: 32 * 1024,
  /** Without an ID to go by, to find a key's certificate is to try them all. So it is to find an issuer. */
  pairs: 250_000,
  /** A writer's keys are its caller's own, and seldom come with IDs. */
  pairsToWrite: 1_000_000,
  /** Writers use up to 64. */
  saltBytes: 1024,
  /** For one derivation. Java draws the line at the same number. */
  iterations: 5_000_000,
  /** For all the derivations of a file. */
  totalIterations: 20_000_000,
} as const;

const UNITS: Record<keyof typeof LIMITS, string> = {
  bytes: 'bytes',
  nesting: 'levels of nesting',
  items: 'items',
  attributes: 'attributes and values on one key or certificate',
  certificateBytes: 'bytes for a certificate',
  keyBytes: 'bytes for a private key',
  finiteFieldKeyBytes: 'bytes for a DSA or Diffie-Hellman key',
  totalFiniteFieldKeyBytes: 'bytes for all its DSA and Diffie-Hellman keys',
  pairs: 'comparisons with a certificate, to pair keys or to order a chain',
  pairsToWrite: 'comparisons with a certificate, to pair keys',
  saltBytes: 'bytes for a salt',
  iterations: 'iterations for one key derivation',
  totalIterations: 'iterations for all its key derivations',
};

export function exceeded(limit: string): KeystoreError {
  return new KeystoreError('ERR_LIMIT_EXCEEDED', `The file has more than the limit of ${limit}.`);
}

export function checkLimit(limit: keyof typeof LIMITS, value: number): void {
  if (value > LIMITS[limit]) throw exceeded(`${LIMITS[limit].toLocaleString('en-US')} ${UNITS[limit]}`);
}
