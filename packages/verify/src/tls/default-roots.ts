import { roots as mozillaRoots } from '@x/fallback';
import { TrustStore } from '../path/trust-store.js';
import { parseIfReadable } from './peer.js';
import { blockListOf, currentTrust, type Trust } from './trust.js';

const stores = new WeakMap<Trust, TrustStore>();

function build({ plain, constrained, blocked }: Trust): TrustStore {
  const [otherPlain, otherConstrained] = [new Set(plain), new Set(constrained)];
  const hasMozilla = mozillaRoots().every((root) =>
    root.constraints.length === 0
      ? otherPlain.delete(root.pem)
      : otherConstrained.delete(root) || otherPlain.has(root.pem),
  );
  if (!hasMozilla || blocked !== undefined) {
    return new TrustStore([...constrained, ...plain.flatMap(parseIfReadable)]).withBlocked(blockListOf(blocked).blocks);
  }
  // Mozilla's own store reads a root only when a chain names it.
  const others = [...otherConstrained, ...[...otherPlain].flatMap(parseIfReadable)];
  return others.length === 0 ? TrustStore.mozilla() : TrustStore.mozilla().with(others);
}

/** The roots, constraints and blocks of a `Trust`, as a store. */
export function storeOf(trust: Trust): TrustStore {
  const store = stores.get(trust) ?? build(trust);
  stores.set(trust, store);
  return store;
}

/** What this thread trusts now: the same store until that changes. Cheap enough to ask for each connection. */
export function defaultRoots(): TrustStore {
  return storeOf(currentTrust({ warn: true }));
}
