import { createHash, X509Certificate } from 'node:crypto';
import { type Root, roots } from '../index.js';

export type Entry = Omit<Root, 'pem'>;

export interface Difference {
  /** In the store, but not trusted by Mozilla. */
  readonly extra: readonly Entry[];
  /** Trusted by Mozilla without a constraint, but not in the store. */
  readonly missing: readonly Entry[];
  /** In the store, which cannot carry the constraint that Mozilla puts on them. */
  readonly constrained: readonly Entry[];
}

export function toEntry({ label, sha256, constraints }: Root): Entry {
  return { label, sha256, constraints };
}

function identify(pem: string): Entry {
  const { raw, subject = '' } = new X509Certificate(pem);
  const attribute = (type: string): string | undefined => new RegExp(`^${type}=(.+)$`, 'm').exec(subject)?.[1];
  const name = attribute('CN') ?? attribute('OU') ?? attribute('O') ?? '(no name)';
  return {
    // Node escapes a subject as RFC 2253 does.
    label: name.replace(/\\([,+"\\<>;])/g, '$1'),
    sha256: createHash('sha256').update(raw).digest('hex'),
    constraints: [],
  };
}

export function compareWithBundle(pems: readonly string[]): Difference {
  const store = new Map(pems.map(identify).map((entry) => [entry.sha256, entry]));
  const bundle = roots().map(toEntry);
  const trusted = new Set(bundle.map((root) => root.sha256));
  return {
    extra: [...store.values()].filter((entry) => !trusted.has(entry.sha256)).sort(byLabel),
    missing: bundle.filter((root) => root.constraints.length === 0 && !store.has(root.sha256)),
    constrained: bundle.filter((root) => root.constraints.length > 0 && store.has(root.sha256)),
  };
}

function byLabel(one: Entry, other: Entry): number {
  return Number(one.label > other.label) - Number(one.label < other.label);
}
