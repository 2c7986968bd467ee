import { invalidArgument } from '../errors.js';
import { isDnsName } from '../x509/name-syntax.js';

/** A root as `@x/nss` and `@x/fallback` give it. */
export interface Root {
  readonly label: string;
  /** Lower-case hex. */
  readonly sha256: string;
  readonly pem: string;
  readonly constraints: readonly Constraint[];
}

export type Constraint =
  /** The latest notBefore that a leaf may have, such as `2026-04-15T23:59:59Z`. */
  | { readonly kind: 'distrust-after'; readonly date: string }
  /** Such as `['.tr']`: no other DNS name, and no IP address. */
  | { readonly kind: 'permitted-dns-names'; readonly names: readonly string[] }
  /** A root with this constraint, or with any kind not listed here, is not trusted. */
  | { readonly kind: 'unknown'; readonly attribute: string };

/** Frozen copies. Whatever is not a well-formed constraint of a known kind becomes `unknown`. */
export function copyConstraints(constraints: readonly Constraint[]): readonly Constraint[] {
  if (!Array.isArray(constraints)) throw invalidArgument("A root's constraints", 'an array', constraints);
  return Object.freeze(Array.from(constraints, (constraint) => Object.freeze(copyConstraint(constraint))));
}

function copyConstraint(constraint: Constraint | undefined): Constraint {
  if (constraint?.kind === 'distrust-after' && isInstant(constraint.date)) {
    return { kind: constraint.kind, date: constraint.date };
  }
  if (
    constraint?.kind === 'permitted-dns-names' &&
    Array.isArray(constraint.names) &&
    constraint.names.every(isDomain)
  ) {
    return { kind: constraint.kind, names: Object.freeze([...constraint.names]) };
  }
  return {
    kind: 'unknown',
    attribute: String(constraint?.kind === 'unknown' ? constraint.attribute : constraint?.kind),
  };
}

function isInstant(date: unknown): boolean {
  return typeof date === 'string' && /^\d{4}-\d\d-\d\dT[\d:.]+Z$/.test(date) && !Number.isNaN(Date.parse(date));
}

function isDomain(name: unknown): boolean {
  return typeof name === 'string' && isDnsName(name.replace(/^\./, ''));
}
