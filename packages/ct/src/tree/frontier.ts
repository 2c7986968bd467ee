import { hashChildren, hashSubtrees } from './hash.js';

/** The right edge of a tree, which is all that it takes to grow it. */
export class Frontier {
  #size: number;
  readonly #hashes: Buffer[];

  /** @param hashes Those of the perfect subtrees that make up the tree, left to right. */
  constructor(size: number, hashes: readonly Buffer[]) {
    this.#size = size;
    this.#hashes = [...hashes];
  }

  get size(): number {
    return this.#size;
  }

  root(): Buffer {
    return hashSubtrees(this.#hashes);
  }

  /** Adds a leaf, and returns the hashes of the larger perfect subtrees that end with it, from level 1 up. */
  append(leafHash: Buffer): Buffer[] {
    let merges = 0;
    for (let rest = this.#size; rest % 2 === 1; rest = (rest - 1) / 2) merges++;

    let top = leafHash;
    const completed: Buffer[] = [];
    for (const left of this.#hashes.splice(this.#hashes.length - merges).reverse()) {
      top = hashChildren(left, top);
      completed.push(top);
    }
    this.#hashes.push(top);
    this.#size++;
    return completed;
  }
}
