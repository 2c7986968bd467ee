import { z } from 'zod';
import { type Block, blockSchema, keyOf } from './block.js';
import type { DumpRecord } from './dump.js';

const standing = z.literal('blocked').nullable();

/** A record that came or went. */
export const blockChangeSchema = z.strictObject({
  block: blockSchema,
  bug: z.int().optional(),
  before: standing,
  after: standing,
});
export type BlockChange = z.infer<typeof blockChangeSchema>;

export function isNew({ after }: BlockChange): boolean {
  return after !== null;
}

export function sortedByBlock(changes: readonly BlockChange[]): BlockChange[] {
  return changes.toSorted((a, b) => (keyOf(a.block) < keyOf(b.block) ? -1 : 1));
}

/** Records repeat, and their order and bookkeeping mean nothing. */
export function compareBlocks(previous: readonly Block[], next: readonly DumpRecord[]): BlockChange[] {
  const had = new Set(previous.map(keyOf));
  const listed = new Map(next.map((record) => [keyOf(record.block), record]));
  const added = [...listed.values()].filter(({ block }) => !had.has(keyOf(block)));
  const dropped = previous.filter((block) => !listed.has(keyOf(block)));
  return sortedByBlock([
    ...added.map((record): BlockChange => ({ ...record, before: null, after: 'blocked' })),
    ...dropped.map((block): BlockChange => ({ block, before: 'blocked', after: null })),
  ]);
}
