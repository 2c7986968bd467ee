// The data entry. The build writes the snapshot into it, so it imports nothing and runs wherever JavaScript does.
import snapshot from '../snapshot.json' with { type: 'json' };

/** A limit that Mozilla puts on a root. Do not trust a root that has a kind of constraint you do not know. */
export type Constraint =
  /** Only leaves whose notBefore is no later than `date`, such as `2026-04-15T23:59:59Z`. */
  | { readonly kind: 'distrust-after'; readonly date: string }
  /** Only DNS names under these, such as `.tr`, and no IP address. */
  | { readonly kind: 'permitted-dns-names'; readonly names: readonly string[] }
  /** An attribute of certdata.txt whose meaning is not known. */
  | { readonly kind: 'unknown'; readonly attribute: string };

/** A certificate that Mozilla trusts to identify TLS servers, within its constraints. */
export interface Root {
  /** Mozilla's name for it. */
  readonly label: string;
  /** The hash of its DER, in lower-case hex. */
  readonly sha256: string;
  readonly pem: string;
  readonly constraints: readonly Constraint[];
}

function joinLines(lines: readonly string[]): string {
  return `${lines.join('\n')}\n`;
}

interface StoredRoot {
  readonly constraints: readonly { readonly kind: string }[];
  /** The bot takes this away once the day has passed, so the package needs no clock. */
  readonly bundledUntil?: string;
}

function isIncluded({ constraints, bundledUntil }: StoredRoot, includeConstrained: boolean | undefined): boolean {
  const takesDates = includeConstrained === undefined ? bundledUntil !== undefined : includeConstrained === true;
  return constraints.every(({ kind }) =>
    kind === 'distrust-after' ? takesDates : kind === 'permitted-dns-names' && includeConstrained === true,
  );
}

function freezeDeeply<T>(value: T): T {
  if (typeof value === 'object' && value !== null) Object.values(Object.freeze(value)).forEach(freezeDeeply);
  return value;
}

/**
 * Where the roots come from.
 *
 * @example console.log(`The roots of NSS ${source.nssVersion}`);
 */
export const source: { readonly nssVersion: string; readonly origin: string } = Object.freeze(snapshot.source);

let frozenRoots: readonly Root[] | undefined;

/**
 * Every root, constrained or not, in order of label. The list and all in it are frozen.
 *
 * @example const constrained = roots().filter((root) => root.constraints.length > 0);
 */
export function roots(): readonly Root[] {
  frozenRoots ??= freezeDeeply(
    snapshot.roots.map(({ label, sha256, pem, constraints }) => ({
      label,
      sha256,
      pem: joinLines(pem),
      constraints: constraints as readonly Constraint[],
    })),
  );
  return frozenRoots;
}

/**
 * The roots as one PEM text. PEM cannot carry a constraint, so whatever reads a constrained root from it trusts that
 * root further than Mozilla does.
 *
 * By default a root that Mozilla gives a distrust date stays until a release finds that the last certificate which
 * Mozilla accepts under it has expired, and the other constrained roots stay out. `includeConstrained: false` leaves
 * them all out. `true` puts them all in, but for a root with an unknown constraint.
 *
 * @example writeFileSync('roots.pem', PEMRoots());
 */
export function PEMRoots(options?: { readonly includeConstrained?: boolean }): string {
  let text = '';
  for (const root of snapshot.roots) {
    if (isIncluded(root, options?.includeConstrained)) text += joinLines(root.pem);
  }
  return text;
}
