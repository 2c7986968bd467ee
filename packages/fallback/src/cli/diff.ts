import { PEMRoots, type Root, roots } from '../index.js';

export interface Entry extends Omit<Root, 'pem'> {
  /** On a root that has a distrust date and is in the PEM all the same, since certificates under it are still valid. */
  readonly bundled?: true;
}

export interface Difference {
  /** In the store, but not trusted by Mozilla. */
  readonly extra: readonly Entry[];
  /** In our PEM, but not in the store. */
  readonly missing: readonly Entry[];
  /** In the store, though our PEM leaves them out: neither can carry the constraint that Mozilla puts on them. */
  readonly constrained: readonly Entry[];
}

export function mozillaEntries(includeConstrained?: false): Entry[] {
  const text = PEMRoots({ includeConstrained });
  return roots().map(({ label, sha256, constraints, pem }) => ({
    label,
    sha256,
    constraints,
    ...(constraints.length > 0 && text.includes(pem) && { bundled: true }),
  }));
}

export function compareWithBundle(store: readonly Entry[], includeConstrained?: false): Difference {
  const mozilla = mozillaEntries(includeConstrained);
  const inStore = new Set(store.map(({ sha256 }) => sha256));
  const trusted = new Set(mozilla.map(({ sha256 }) => sha256));
  const isInPEM = ({ constraints, bundled }: Entry): boolean => constraints.length === 0 || bundled === true;
  return {
    extra: store.filter(({ sha256 }) => !trusted.has(sha256)).sort(byLabel),
    missing: mozilla.filter((root) => isInPEM(root) && !inStore.has(root.sha256)),
    constrained: mozilla.filter((root) => !isInPEM(root) && inStore.has(root.sha256)),
  };
}

function byLabel(one: Entry, other: Entry): number {
  return Number(one.label > other.label) - Number(one.label < other.label);
}
