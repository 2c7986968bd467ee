// A store from another copy of this package, or from its other module format. Only plain data crosses over.
import type { Trust } from '../pem/trust.js';
import type { Block } from '../revocation/block.js';
import type { Certificate } from '../x509/certificate.js';
import type { Constraint, Root } from './root.js';

/** Copies of every version meet at this key, so what it gives may gain fields but never lose one. */
export const EXTRAS: unique symbol = Symbol.for('@x/verify.TrustStore.extras');

/** What a store's public methods do not show. */
export interface Extras {
  readonly blocks: readonly Block[];
  readonly intermediates: readonly Certificate[];
  /** The anchors that have trust settings, some of which `certificates()` leaves out. */
  readonly limited?: readonly { readonly root: Root; readonly trust: Trust }[];
}

export interface ForeignStore {
  certificates(): Certificate[];
  constraintsOf(certificate: Certificate): Constraint[] | undefined;
  /** Version 1.0 has none. */
  [EXTRAS]?(): Extras;
}

export function isStore(value: unknown): value is ForeignStore {
  const store = value as Partial<ForeignStore> | null | undefined;
  return typeof store?.certificates === 'function' && typeof store.constraintsOf === 'function';
}

export function rootOf({ label, sha256, pem }: Certificate, constraints: readonly Constraint[]): Root {
  return { label, sha256, pem, constraints };
}

/** Every anchor, with its trust settings if it has any. */
export function rootsOf(store: ForeignStore, limited: Extras['limited'] = []): { root: Root; trust?: Trust }[] {
  const hasSettings = new Set(limited.map(({ root }) => root.sha256));
  const unknown: Constraint = { kind: 'unknown', attribute: 'not given by its store' };
  const plain = store.certificates().filter(({ sha256 }) => !hasSettings.has(sha256));
  return [...plain.map((each) => ({ root: rootOf(each, store.constraintsOf(each) ?? [unknown]) })), ...limited];
}
