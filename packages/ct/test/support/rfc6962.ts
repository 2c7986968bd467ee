// RFC 6962 §2.1 word for word, over a plain array of leaves. It shares no code with the package.
import { createHash } from 'node:crypto';

export const sha256 = (...parts) => createHash('sha256').update(Buffer.concat(parts)).digest();
export const leafHash = (leaf) => sha256(Buffer.of(0), leaf);
const nodeHash = (left, right) => sha256(Buffer.of(1), left, right);

function largestPowerOfTwoBelow(n) {
  let k = 1;
  while (k * 2 < n) k *= 2;
  return k;
}

export function MTH(D) {
  if (D.length === 0) return sha256();
  if (D.length === 1) return leafHash(D[0]);
  const k = largestPowerOfTwoBelow(D.length);
  return nodeHash(MTH(D.slice(0, k)), MTH(D.slice(k)));
}

export function PATH(m, D) {
  if (D.length === 1) return [];
  const k = largestPowerOfTwoBelow(D.length);
  return m < k ? [...PATH(m, D.slice(0, k)), MTH(D.slice(k))] : [...PATH(m - k, D.slice(k)), MTH(D.slice(0, k))];
}

export function PROOF(m, D, b = true) {
  if (m === D.length) return b ? [] : [MTH(D)];
  const k = largestPowerOfTwoBelow(D.length);
  return m <= k
    ? [...PROOF(m, D.slice(0, k), b), MTH(D.slice(k))]
    : [...PROOF(m - k, D.slice(k), false), MTH(D.slice(0, k))];
}
