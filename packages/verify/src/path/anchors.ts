import { allows, mergeTrust, SERVER_AUTH } from '../pem/trust.js';
import type { Fields } from '../x509/fields.js';
import type { Name } from '../x509/name.js';
import { groupBy } from './group.js';
import type { Constraint } from './root.js';

export interface Anchor {
  readonly certificate: Fields;
  readonly constraints: readonly Constraint[];
}

/** The anchors that a search may end at. */
export interface Anchors {
  withSubject(name: Name): readonly Anchor[];
  all(): readonly Anchor[];
  /** Whether the trust settings of any reject it for a purpose. */
  readonly hasRejections?: boolean;
}

export function findAnchor(anchors: Anchors, certificate: Fields): Anchor | undefined {
  return anchors.withSubject(certificate.subject).find((anchor) => anchor.certificate.der.equals(certificate.der));
}

/**
 * Keeps each certificate once. Given again without constraints, it loses those that it had;
 * given again with some, it has them as well. Nothing lifts a rejection in its trust settings.
 */
export function indexAnchors(given: Iterable<Anchor>): Anchors {
  const byContent = new Map<string, Anchor>();
  for (const { certificate, constraints } of given) {
    const content = certificate.der.toString('latin1');
    const earlier = byContent.get(content);
    const liftsConstraints = constraints.length === 0 && allows(certificate.trust, SERVER_AUTH);
    const kept = liftsConstraints ? [] : (earlier?.constraints ?? []);
    const distinct = new Map([...kept, ...constraints].map((each) => [JSON.stringify(each), each]));
    const trust = earlier ? mergeTrust(earlier.certificate.trust, certificate.trust) : certificate.trust;
    byContent.set(content, {
      certificate: trust === certificate.trust ? certificate : { ...certificate, trust },
      constraints: [...distinct.values()],
    });
  }
  const all = [...byContent.values()];
  const bySubject = groupBy(all, ({ certificate }) => certificate.subject.key);
  const hasRejections = all.some(({ certificate }) => certificate.trust?.rejected.length);
  return { withSubject: (name) => bySubject.get(name.key) ?? [], all: () => all, hasRejections };
}
