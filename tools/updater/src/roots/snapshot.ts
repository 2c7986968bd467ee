import { z } from 'zod';
import { formatJSON, readJSON } from '../files.js';
import { snapshotPath } from '../list.js';
import { constraintsSchema, type Root } from './constraints.js';
import { NSS_VERSION } from './nss-version.js';

export const ROOTS_FOLDER = 'packages/fallback';
export const SNAPSHOT_PATH: string = snapshotPath({ folder: ROOTS_FOLDER });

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
      bundledUntil: z.iso.datetime().optional(),
      pem: z.array(z.string()).transform((lines) => `${lines.join('\n')}\n`),
    }),
  ),
});

/** In the file `bundledUntil` lies beside the constraints, which the package hands out just as Mozilla has them. */
export async function readSnapshot(repository: string): Promise<Snapshot> {
  const { source, roots } = await readJSON(repository, SNAPSHOT_PATH, snapshotSchema);
  return {
    source,
    roots: roots.map(({ bundledUntil, constraints, ...root }) => ({
      ...root,
      constraints: constraints.map((each) =>
        each.kind === 'distrust-after' && bundledUntil ? { ...each, bundledUntil } : each,
      ),
    })),
  };
}

/** By label, then by SHA-256. Code units are compared, so that no locale changes the order. */
export function sortedByLabel<T extends Pick<Root, 'label' | 'sha256'>>(roots: readonly T[]): T[] {
  const compare = (a: string, b: string): number => Number(a > b) - Number(a < b);
  return roots.toSorted((a, b) => compare(a.label, b.label) || compare(a.sha256, b.sha256));
}

export function formatSnapshot({ source: { nssVersion, origin }, roots }: Snapshot): string {
  return formatJSON({
    source: { nssVersion, origin },
    roots: sortedByLabel(roots).map(({ label, sha256, constraints, pem }) => ({
      label,
      sha256,
      constraints: constraints.map((each) => ({ ...each, bundledUntil: undefined })),
      bundledUntil: constraints.find((each) => each.kind === 'distrust-after')?.bundledUntil,
      pem: pem.trimEnd().split('\n'),
    })),
  });
}
