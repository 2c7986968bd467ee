import type { Context, Path, ValidPath } from './context.js';
import { checkAlgorithms, checkIssuances } from './rules/algorithms.js';
import { checkAuthorities } from './rules/authority.js';
import { checkCriticalExtensions } from './rules/critical-extensions.js';
import type { FindSignerPath } from './rules/crl-signer.js';
import { checkCRLite } from './rules/crlite.js';
import { checkNameConstraints } from './rules/name-constraints.js';
import { checkPolicies } from './rules/policies.js';
import { checkProfile } from './rules/profile.js';
import { checkPurpose } from './rules/purpose.js';
import { checkRevocation } from './rules/revocation.js';
import { checkRootConstraints } from './rules/root-constraints.js';
import { checkValidity } from './rules/validity.js';

/** RFC 5280 §6, after Mozilla's constraints on the root. Throws for the first rule that the path breaks. */
export function validatePath(path: Path, context: Context, findSignerPath: FindSignerPath): ValidPath {
  context.budget.spend('steps', path.chain.length);
  // Rules and messages read the names again, and a name may be of any length.
  for (const { subject } of path.chain) context.budget.spend('comparisons', subject.der.length);
  checkIssuances(path, context);
  checkRootConstraints(path, context);
  checkValidity(path, context);
  checkAuthorities(path, context);
  checkPurpose(path, context);
  checkAlgorithms(path, context);
  checkCriticalExtensions(path, context);
  checkNameConstraints(path, context);
  const policies = checkPolicies(path, context);
  checkProfile(path, context);
  checkCRLite(path.chain, context.settings.crlite);
  checkRevocation(path, context, findSignerPath);
  return { path, policies };
}
