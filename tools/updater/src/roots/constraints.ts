import { z } from 'zod';

export const constraintsSchema = z
  .array(
    z.discriminatedUnion('kind', [
      z.strictObject({ kind: z.literal('distrust-after'), date: z.iso.datetime() }),
      z.strictObject({ kind: z.literal('permitted-dns-names'), names: z.array(z.string()).readonly() }),
      z.strictObject({ kind: z.literal('unknown'), attribute: z.string() }),
    ]),
  )
  .readonly();

export type Constraints = z.infer<typeof constraintsSchema>;
type Constraint = Constraints[number];

/** Whether every certificate that passes `a` passes `b`. */
function implies(a: Constraint, b: Constraint): boolean {
  switch (a.kind) {
    case 'distrust-after':
      return b.kind === a.kind && Date.parse(a.date) <= Date.parse(b.date);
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

/** `quote` makes text from outside safe for wherever the description goes. */
export function describeConstraints(constraints: Constraints, quote: (text: string) => string): string {
  const describe = (constraint: Constraint): string => {
    switch (constraint.kind) {
      case 'distrust-after':
        return `only for certificates issued up to ${constraint.date}`;
      case 'permitted-dns-names':
        return `only for names under ${constraint.names.map(quote).join(', ')}`;
      case 'unknown':
        return `under the unknown constraint ${quote(constraint.attribute)}`;
    }
  };
  return constraints.map(describe).join(', and ') || 'without constraints';
}
