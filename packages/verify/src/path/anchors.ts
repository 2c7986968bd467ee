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
}

export function findAnchor(anchors: Anchors, certificate: Fields): Anchor | undefined {
  return anchors.withSubject(certificate.subject).find((anchor) => anchor.certificate.der.equals(certificate.der));
}

/**
 * Keeps each certificate once. Given again without constraints, it loses those that it had;
 * given again with some, it has them as well.
 */
export function indexAnchors(given: Iterable<Anchor>): Anchors {
  const byContent = new Map<string, Anchor>();
  for (const { certificate, constraints } of given) {
    const content = certificate.der.toString('latin1');
    const earlier = constraints.length > 0 ? (byContent.get(content)?.constraints ?? []) : [];
    const distinct = new Map([...earlier, ...constraints].map((each) => [JSON.stringify(each), each]));
    byContent.set(content, { certificate, constraints: [...distinct.values()] });
  }
  const all = [...byContent.values()];
  const bySubject = groupBy(all, ({ certificate }) => certificate.subject.key);
  return { withSubject: (name) => bySubject.get(name.key) ?? [], all: () => all };
}
