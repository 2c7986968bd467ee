export const HASH_BYTES = 32;

/** A SHA-256 as eight little-endian words. */
export type Words = readonly number[];

export function wordsOf(bytes: Uint8Array, start = 0): Words {
  const words: number[] = [];
  for (let at = start; at < start + HASH_BYTES; at += 4) {
    words.push(
      (bytes[at] ?? 0) | ((bytes[at + 1] ?? 0) << 8) | ((bytes[at + 2] ?? 0) << 16) | ((bytes[at + 3] ?? 0) << 24),
    );
  }
  return words;
}

/** Finds hashes where they lie in a file. A Map of a delta's issuers would be larger than the delta. */
export class HashIndex {
  readonly #view: DataView;
  readonly #mask: number;
  /** For each bucket, its latest item. Items count from 1, so that 0 ends a chain. */
  readonly #heads: Uint32Array;
  /** For each item, its offset and the item before it in its bucket. */
  readonly #items: Uint32Array;
  #size = 0;

  constructor(view: DataView, capacity: number) {
    const buckets = 2 ** (32 - Math.clz32(capacity));
    this.#view = view;
    this.#mask = buckets - 1;
    this.#heads = new Uint32Array(buckets);
    this.#items = new Uint32Array(2 * capacity + 2);
  }

  add(offset: number): void {
    const bucket = this.#view.getInt32(offset, true) & this.#mask;
    const item = ++this.#size;
    this.#items[2 * item] = offset;
    this.#items[2 * item + 1] = this.#heads[bucket] ?? 0;
    this.#heads[bucket] = item;
  }

  /** The offset of the byte after the hash. */
  after(hash: Words): number | undefined {
    const items = this.#items;
    for (let item = this.#heads[(hash[0] ?? 0) & this.#mask] ?? 0; item !== 0; item = items[2 * item + 1] ?? 0) {
      const offset = items[2 * item] ?? 0;
      let word = 0;
      while (word < 8 && this.#view.getInt32(offset + 4 * word, true) === hash[word]) word++;
      if (word === 8) return offset + HASH_BYTES;
    }
    return undefined;
  }
}
