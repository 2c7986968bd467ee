// @x/nss, @x/fallback and @x/verify each declare Root and Constraint, so that none depends on another for them.
// `pnpm typecheck` fails here if they drift apart.
import type * as fallback from '@x/fallback';
import type * as nss from '@x/nss';
import type * as verify from '@x/verify';

/** Stricter than assignability both ways, which would overlook an optional field, `readonly` and `any`. */
type Identical<A, B> = (<T>() => T extends A ? 1 : 2) extends <T>() => T extends B ? 1 : 2 ? true : false;
type Holds<Claim extends true> = Claim;

export type InStep = [
  Holds<Identical<nss.Root, fallback.Root>>,
  Holds<Identical<nss.Root, verify.Root>>,
  Holds<Identical<nss.Constraint, fallback.Constraint>>,
  Holds<Identical<nss.Constraint, verify.Constraint>>,
];

export type DriftIsNoticed = [
  // @ts-expect-error: a kind of constraint that only one package knows
  Holds<Identical<nss.Constraint, fallback.Constraint | { readonly kind: 'new' }>>,
  // @ts-expect-error: a field that is optional in one package
  Holds<Identical<nss.Root, Partial<fallback.Root>>>,
];
