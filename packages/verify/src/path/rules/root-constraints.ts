// The limits that Mozilla sets on a root, which its certificate does not show.
import type { Fields } from '../../x509/fields.js';
import { formatGeneralName, type GeneralName } from '../../x509/general-name.js';
import { attributeValues, COMMON_NAME } from '../../x509/name.js';
import { abridge, formatTime, quote } from '../../x509/printable.js';
import type { Budget } from '../budget.js';
import type { Context, Path } from '../context.js';
import { failure, named } from '../failure.js';
import { constrainedAmong } from './name-constraints.js';
import { dns } from './subtrees.js';

export function checkRootConstraints(path: Path, { budget }: Context): void {
  for (const constraint of path.anchor.constraints) {
    if (constraint.kind === 'distrust-after') checkDistrustAfter(path, constraint.date);
    else if (constraint.kind === 'permitted-dns-names') checkPermittedNames(path, constraint.names, budget);
    else {
      const problem = `is a root with a constraint that this version cannot enforce (${quote(constraint.attribute)})`;
      throw failure(
        'ERR_UNKNOWN_CONSTRAINT',
        path.anchor.certificate,
        `${problem}, so it is not trusted. Update @x/verify.`,
      );
    }
  }
}

/** The date bounds when the leaf was issued, never the clock: an earlier leaf is good for all its life. */
function checkDistrustAfter({ leaf, anchor }: Path, date: string): void {
  if (leaf.notBefore <= Date.parse(date)) return;
  const limit = `the root ${named(anchor.certificate)} is trusted only for certificates issued up to ${date}`;
  const cure = 'It must be replaced by a certificate under another root.';
  throw failure('ERR_DISTRUSTED_AFTER', leaf, `was issued on ${formatTime(leaf.notBefore)}, but ${limit}. ${cure}`);
}

function checkPermittedNames({ chain, leaf, anchor }: Path, permitted: readonly string[], budget: Budget): void {
  const bases = permitted.map((name) => name.toLowerCase());
  const isPermitted = ({ type, value }: GeneralName): boolean => {
    if (type !== 'dns') return type !== 'ip';
    const name = dns.name(value);
    return name !== undefined && bases.some((base) => dns.contains(base, name));
  };
  for (const certificate of constrainedAmong([leaf, ...chain.slice(1, -1)])) {
    const names = [...(certificate.known.altNames ?? []), ...(certificate === leaf ? fallbackNames(leaf) : [])];
    budget.spend('comparisons', names.length * (bases.length + 1));
    const outside = names.find((name) => !isPermitted(name));
    if (outside === undefined) continue;
    const limit = `the root ${named(anchor.certificate)} is trusted only for DNS names under ${abridge(permitted)}`;
    const problem = `has the name ${quote(formatGeneralName(outside))}, but ${limit}`;
    throw failure('ERR_NAME_CONSTRAINT', certificate, `${problem}. It must come from another CA.`);
  }
}

/** We never match a host against the common name, but Node's own check does where a leaf has no DNS name. */
function fallbackNames(leaf: Fields): GeneralName[] {
  if (leaf.known.altNames?.some(({ type }) => type === 'dns')) return [];
  return attributeValues(leaf.subject, COMMON_NAME)
    .filter((value) => !value.includes(' '))
    .map((value) => ({ type: 'dns', value }));
}
