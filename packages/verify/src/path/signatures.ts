import type { PublicKey } from '../x509/public-key.js';
import { isSignedBy, type Signed } from '../x509/signature.js';
import type { Budget } from './budget.js';
import type { KnownIntermediates } from './known-intermediates.js';

export type SignatureCheck = (signed: Signed, key: PublicKey) => boolean;

/** Checks each signature once in a call, however many paths or twins of its issuer lead to it. */
export function signatureCheck(budget: Budget, known: KnownIntermediates): SignatureCheck {
  const results = new Map<Signed, { key: PublicKey; isGood: boolean }[]>();
  return (signed, key) => {
    if (known.isSignedBy(signed, key)) return true;
    const earlier = results.get(signed) ?? [];
    const same = earlier.find((result) => result.key === key || result.key.spki.equals(key.spki));
    if (same !== undefined) return same.isGood;
    budget.spend('signatures');
    const isGood = isSignedBy(signed, key);
    results.set(signed, [...earlier, { key, isGood }]);
    return isGood;
  };
}
