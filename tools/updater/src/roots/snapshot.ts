import type { Root } from '@x/nss';
import { z } from 'zod';
import { formatJSON, readJSON } from '../files.js';
import { constraintsSchema } from './constraints.js';
import { NSS_VERSION } from './nss-version.js';

export const SNAPSHOT_PATH = 'packages/fallback/snapshot.json';

export interface Snapshot {
  readonly source: { readonly nssVersion: string; readonly origin: string };
  readonly roots: readonly Root[];
}

const snapshotSchema = z.object({
  source: z.object({ nssVersion: z.string().regex(NSS_VERSION), origin: z.string() }),
  roots: z.array(
    z.object({
      label: z.string(),
      sha256: z.hash('sha256'),
      constraints: constraintsSchema,
      pem: z.array(z.string()).transform((lines) => `${lines.join('\n')}\n`),
    }),
  ),
});

export function readSnapshot(repository: string): Promise<Snapshot> {
  return readJSON(repository, SNAPSHOT_PATH, snapshotSchema);
}

/** By label, then by SHA-256. Code units are compared, so that no locale changes the order. */
export function sortedByLabel<T extends Pick<Root, 'label' | 'sha256'>>(roots: readonly T[]): T[] {
  const compare = (a: string, b: string): number => Number(a > b) - Number(a < b);
  return roots.toSorted((a, b) => compare(a.label, b.label) || compare(a.sha256, b.sha256));
}

export function formatSnapshot({ source: { nssVersion, origin }, roots }: Snapshot): string {
  return formatJSON({
    source: { nssVersion, origin },
    roots: sortedByLabel(roots).map(({ label, sha256, constraints, pem }) => {
      return { label, sha256, constraints, pem: pem.trimEnd().split('\n') };
    }),
  });
}
