// A store from another copy of this package, or from its other module format. Only plain data crosses over.
import type { Block } from '../revocation/block.js';
import type { Certificate } from '../x509/certificate.js';
import type { Constraint, Root } from './root.js';

/** Copies of every version meet at this key, so what it gives may gain fields but never lose one. */
export const EXTRAS: unique symbol = Symbol.for('@x/verify.TrustStore.extras');

/** What a store's public methods do not show. */
export interface Extras {
  readonly blocks: readonly Block[];
  readonly intermediates: readonly Certificate[];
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

export function rootsOf(store: ForeignStore): Root[] {
  return store.certificates().map((certificate) => {
    const { label, sha256, pem } = certificate;
    const constraints = store.constraintsOf(certificate) ?? [{ kind: 'unknown', attribute: 'not given by its store' }];
    return { label, sha256, pem, constraints };
  });
}
