// RFC 6962 §2.1. The prefixes keep a leaf from passing for a node.
import { hash } from 'node:crypto';

export const HASH_LENGTH = 32;

const LEAF = Uint8Array.of(0);
const NODE = Uint8Array.of(1);

export function sha256(...parts: Uint8Array[]): Buffer {
  return hash('sha256', Buffer.concat(parts), 'buffer');
}

export function hashLeaf(leaf: Uint8Array): Buffer {
  return sha256(LEAF, leaf);
}

export function hashChildren(left: Uint8Array, right: Uint8Array): Buffer {
  return sha256(NODE, left, right);
}

/** The hash of a tree, from those of the perfect subtrees that it is made of, left to right. */
export function hashSubtrees(hashes: readonly Buffer[]): Buffer {
  return hashes.length === 0 ? sha256() : hashes.reduceRight((right, left) => hashChildren(left, right));
}
