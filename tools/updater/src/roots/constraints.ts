import type { Root as ListedRoot } from '@x/nss';
import { z } from 'zod';

/** Mozilla's, and on a date `bundledUntil`, which is ours: it is there for as long as `PEMRoots()` holds the root. */
export const constraintsSchema = z
  .array(
    z.discriminatedUnion('kind', [
      z.strictObject({
        kind: z.literal('distrust-after'),
        date: z.iso.datetime(),
        bundledUntil: z.iso.datetime().optional(),
      }),
      z.strictObject({ kind: z.literal('permitted-dns-names'), names: z.array(z.string()).readonly() }),
      z.strictObject({ kind: z.literal('unknown'), attribute: z.string() }),
    ]),
  )
  .readonly();

export type Constraints = z.infer<typeof constraintsSchema>;
type Constraint = Constraints[number];

export interface Root extends Omit<ListedRoot, 'constraints'> {
  readonly constraints: Constraints;
}

/** Whether every certificate that passes `a` passes `b`. */
function implies(a: Constraint, b: Constraint): boolean {
  switch (a.kind) {
    case 'distrust-after':
      return b.kind === a.kind && Date.parse(a.date) <= Date.parse(b.date) && (!a.bundledUntil || !!b.bundledUntil);
    case 'permitted-dns-names':
      return b.kind === a.kind && a.names.every((name) => b.names.includes(name));
    case 'unknown':
      return b.kind === a.kind && a.attribute === b.attribute;
  }
}

/** Whether `after` refuses something that `before` allowed. */
export function tightens(before: Constraints, after: Constraints): boolean {
  return after.some((next) => !before.some((previous) => implies(previous, next)));
}
