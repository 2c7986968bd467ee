import { z } from 'zod';
import { formatJSON, readJSON } from '../files.js';
import { snapshotPath } from '../list.js';
import { type Block, keyHashSchema, nameSchema, partsOf, serialNumberSchema } from './block.js';

export const BLOCKS_FOLDER = 'packages/onecrl';
export const BLOCKS_PATH: string = snapshotPath({ folder: BLOCKS_FOLDER });

export interface BlocksSnapshot {
  readonly source: { readonly origin: string; readonly lastModified: string };
  readonly blocks: readonly Block[];
}

const snapshotSchema = z.object({
  source: z.object({ origin: z.string(), lastModified: z.iso.datetime() }),
  serialNumbers: z.record(nameSchema, z.array(serialNumberSchema)),
  publicKeys: z.record(nameSchema, z.array(keyHashSchema)),
});

export async function readBlocks(repository: string): Promise<BlocksSnapshot> {
  const { source, serialNumbers, publicKeys } = await readJSON(repository, BLOCKS_PATH, snapshotSchema);
  const blocks = [
    ...Object.entries(serialNumbers).flatMap(([issuer, values]) =>
      values.map((serialNumber): Block => ({ kind: 'issuer-serial', issuer, serialNumber })),
    ),
    ...Object.entries(publicKeys).flatMap(([subject, values]) =>
      values.map((publicKeySha256): Block => ({ kind: 'subject-key', subject, publicKeySha256 })),
    ),
  ];
  return { source, blocks };
}

/** Sorted and without repeats, so that the same blocks give the same bytes. */
function groupedByName(blocks: readonly Block[], kind: Block['kind']): Record<string, string[]> {
  const groups = new Map<string, Set<string>>();
  for (const [name, value] of blocks.filter((block) => block.kind === kind).map(partsOf)) {
    groups.set(name, (groups.get(name) ?? new Set<string>()).add(value));
  }
  return Object.fromEntries([...groups.keys()].sort().map((name) => [name, [...(groups.get(name) ?? [])].sort()]));
}

export function formatBlocks({ source: { origin, lastModified }, blocks }: BlocksSnapshot): string {
  return formatJSON({
    source: { origin, lastModified },
    serialNumbers: groupedByName(blocks, 'issuer-serial'),
    publicKeys: groupedByName(blocks, 'subject-key'),
  });
}
