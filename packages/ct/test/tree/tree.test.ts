import { expect, test } from '@jest/globals';
import fc from 'fast-check';
import { Frontier } from '../../src/tree/frontier.js';
import { hashLeaf, hashSubtrees } from '../../src/tree/hash.js';
import { auditPath, consistencyPath, perfectSubtrees } from '../../src/tree/shape.js';
import { MTH, PATH, PROOF } from '../support/rfc6962.js';

const SEEDED = { seed: 6962, numRuns: 100 };
const trees = fc.array(fc.uint8Array({ maxLength: 4 }), { minLength: 1, maxLength: 140, size: 'max' });
const hex = (hashes) => hashes.map((hash) => hash.toString('hex'));

function grow(leaves) {
  const frontier = new Frontier(0, []);
  const rows = leaves.map((leaf) => [hashLeaf(leaf), ...frontier.append(hashLeaf(leaf))]);
  const hashNode = (span) => hashSubtrees(perfectSubtrees(span).map(({ level, last }) => rows[last][level]));
  return { frontier, hashNode, whole: { start: 0, end: leaves.length } };
}

test('the empty tree has the hash of no bytes', () => {
  expect(new Frontier(0, []).root().toString('base64')).toBe('47DEQpj8HBSa+/TImW+5JCeuQeRkm5NMpJWZG3hSuFU=');
});

test("the root is the RFC's MTH", () => {
  fc.assert(
    fc.property(trees, (leaves) => grow(leaves).frontier.root().equals(MTH(leaves))),
    SEEDED,
  );
});

test("an audit path is the RFC's PATH", () => {
  fc.assert(
    fc.property(trees, fc.nat(), (leaves, choice) => {
      const { hashNode, whole } = grow(leaves);
      const index = choice % leaves.length;
      expect(hex(auditPath(index, whole).map(hashNode))).toEqual(hex(PATH(index, leaves)));
    }),
    SEEDED,
  );
});

test("a consistency proof is the RFC's PROOF, for every pair of sizes up to 33", () => {
  for (let size = 1; size <= 33; size++) {
    const leaves = Array.from({ length: size }, (_, index) => Buffer.of(index));
    const { hashNode, whole } = grow(leaves);
    for (let first = 1; first <= size; first++) {
      expect(hex(consistencyPath(first, whole).map(hashNode))).toEqual(hex(PROOF(first, leaves)));
    }
  }
});

test('a proof in a tree of any size needs O(log n) subtrees, which cover every other leaf', () => {
  const sizes = fc.integer({ min: 2, max: Number.MAX_SAFE_INTEGER });
  fc.assert(
    fc.property(fc.noBias(sizes), fc.noBias(sizes), (end, choice) => {
      const index = choice % end;
      const inclusion = auditPath(index, { start: 0, end }).flatMap(perfectSubtrees);
      const consistency = consistencyPath(index, { start: 0, end }).flatMap(perfectSubtrees);
      expect(inclusion.reduce((sum, { level }) => sum + 2 ** level, 0)).toBe(end - 1);
      expect(inclusion.filter(({ level, last }) => (last + 1) % 2 ** level !== 0)).toEqual([]);
      expect(Math.max(inclusion.length, consistency.length)).toBeLessThanOrEqual(2 * Math.ceil(Math.log2(end)));
    }),
    SEEDED,
  );
});
