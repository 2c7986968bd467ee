import { roots as mozillaRoots } from '@x/fallback';
import { contentsOf, TrustStore } from '../path/trust-store.js';
import { type Certificate, fieldsOf } from '../x509/certificate.js';
import { parseIfReadable } from './peer.js';
import { blockListOf, currentTrust, type Trust } from './trust.js';

const stores = new WeakMap<Trust, TrustStore>();

/**
 * As an anchor, an intermediate would escape the constraints and blocks of its root. So where we know its issuer it
 * only completes a chain, as it does for Node, unless `install` was given it for a root.
 */
function withCertificates(store: TrustStore, certificates: readonly Certificate[], { heard }: Trust): TrustStore {
  if (certificates.length === 0) return store;
  const subjects = new Set(certificates.map((each) => fieldsOf(each).subject.key));
  const hasKnownIssuer = (certificate: Certificate): boolean => {
    const { issuer } = fieldsOf(certificate);
    const isIn = (roots: TrustStore): boolean => contentsOf(roots).anchors.withSubject(issuer).length > 0;
    return subjects.has(issuer.key) || isIn(store) || isIn(TrustStore.mozilla());
  };
  const links = certificates.filter(
    (each) => !each.isSelfIssued && hasKnownIssuer(each) && !heard.some(({ sha256 }) => sha256 === each.sha256),
  );
  return store.with(certificates.filter((each) => !links.includes(each))).withIntermediates(links);
}

function build(trust: Trust): TrustStore {
  const { plain, constrained, blocked } = trust;
  const [otherPlain, otherConstrained] = [new Set(plain), new Set(constrained)];
  const hasMozilla = mozillaRoots().every((root) =>
    root.constraints.length === 0
      ? otherPlain.delete(root.pem)
      : otherConstrained.delete(root) || otherPlain.has(root.pem),
  );
  if (!hasMozilla || blocked !== undefined) {
    const store = new TrustStore(constrained).withBlocked(blockListOf(blocked).blocks);
    return withCertificates(store, plain.flatMap(parseIfReadable), trust);
  }
  // Mozilla's own store reads a root only when a chain names it.
  const store = otherConstrained.size === 0 ? TrustStore.mozilla() : TrustStore.mozilla().with(otherConstrained);
  return withCertificates(store, [...otherPlain].flatMap(parseIfReadable), trust);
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
