import { isBundled, lastExpiry } from './bundle.js';
import type { Constraints } from './constraints.js';

/** How a root is trusted, in words. `quote` makes text from outside safe for wherever they go. */
export function describeTerms(constraints: Constraints, quote: (text: string) => string): string {
  if (constraints.length === 0) return 'without constraints';
  const limits = constraints.map((constraint): string => {
    if (constraint.kind === 'unknown') return `under the unknown constraint ${quote(constraint.attribute)}`;
    if (constraint.kind === 'permitted-dns-names')
      return `only for names under ${constraint.names.map(quote).join(', ')}`;
    return `only for certificates issued up to ${constraint.date}, which expire by ${lastExpiry(constraint.date)}`;
  });
  const place = isBundled(constraints) ? `in ${quote('PEMRoots()')} until then` : `not in ${quote('PEMRoots()')}`;
  return `${limits.join(', and ')}; ${place}`;
}
