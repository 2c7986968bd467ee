// Which algorithms and keys are good enough.
import type { PublicKey } from './public-key.js';
import type { SignatureAlgorithm } from './signature.js';

/** `legacy` is accepted with `legacyAlgorithms`; `broken` and `unsupported` never are. */
export type Strength = 'strong' | 'legacy' | 'broken' | 'unsupported';

export function strengthOfKey({ type, bits }: PublicKey): Strength {
  switch (type) {
    case undefined:
      return 'unsupported';
    case 'rsa':
    case 'rsa-pss':
      return bits >= 2048 ? 'strong' : bits >= 1024 ? 'legacy' : 'broken';
    case 'dsa':
      return bits >= 1024 ? 'legacy' : 'broken';
    default:
      return bits >= 224 ? 'strong' : 'broken';
  }
}

export function strengthOfSignature({ name, keyType, hash }: SignatureAlgorithm): Strength {
  if (keyType === undefined) return name.startsWith('RSA-MD') ? 'broken' : 'unsupported';
  return hash === 'sha1' || keyType === 'dsa' ? 'legacy' : 'strong';
}

export function isAcceptable(strength: Strength, legacyAlgorithms: boolean): boolean {
  return strength === 'strong' || (strength === 'legacy' && legacyAlgorithms);
}
