// Certificate policies: RFC 5280 §6.1, as RFC 9618 amends it.
import type { VerifyError } from '../../errors.js';
import { type Fields, isSelfIssued } from '../../x509/fields.js';
import type { Context, Path } from '../context.js';
import { failure } from '../failure.js';
import { ANY_POLICY } from '../options.js';
import { acceptedPolicies, FIRST_LEVEL, mapLevel, nextLevel } from './policy-graph.js';

/** How many more certificates may pass before each restriction sets in. */
interface Countdown {
  readonly explicit: number;
  readonly mapping: number;
  readonly any: number;
}

const NEVER = Number.POSITIVE_INFINITY;

/** Gives the acceptable policies that hold for the whole path. */
export function checkPolicies({ chain, leaf, anchor }: Path, { settings, budget }: Context): string[] {
  if (!settings.checkPolicies) return [];
  const { policy } = settings;
  let level = FIRST_LEVEL;
  let left: Countdown = {
    explicit: policy.requireExplicit ? 0 : NEVER,
    mapping: policy.inhibitMapping ? 0 : NEVER,
    any: policy.inhibitAny ? 0 : NEVER,
  };
  // RFC 5937 §3.2: what an anchor says to restrict the path holds as well.
  if (chain.length > 1) left = restrict(left, anchor.certificate);

  for (const certificate of chain.slice(1, -1).reverse()) {
    const { policies = [], policyMappings } = certificate.known;
    level = nextLevel(level, policies, left.any > 0 || isSelfIssued(certificate), budget);
    if (level.size === 0 && left.explicit <= 0) throw noPolicy(certificate);
    checkMappings(certificate);
    if (policyMappings) level = mapLevel(level, policyMappings, left.mapping > 0, budget);
    left = restrict(isSelfIssued(certificate) ? left : countDown(left), certificate);
  }

  level = nextLevel(level, leaf.known.policies ?? [], left.any > 0, budget);
  const accepted = acceptedPolicies(level, policy.initial);
  // §6.1.5 (a) and (b).
  const isRequired = countDown(left).explicit <= 0 || leaf.known.policyConstraints?.requireExplicit === 0;
  if (isRequired && accepted.length === 0) throw noPolicy(leaf);
  return accepted;
}

/** §6.1.4 (h). */
function countDown({ explicit, mapping, any }: Countdown): Countdown {
  return { explicit: explicit - 1, mapping: mapping - 1, any: any - 1 };
}

/** §6.1.4 (i) and (j). */
function restrict({ explicit, mapping, any }: Countdown, { known }: Fields): Countdown {
  return {
    explicit: Math.min(explicit, known.policyConstraints?.requireExplicit ?? NEVER),
    mapping: Math.min(mapping, known.policyConstraints?.inhibitMapping ?? NEVER),
    any: Math.min(any, known.inhibitAnyPolicy ?? NEVER),
  };
}

/** §6.1.4 (a). */
function checkMappings(certificate: Fields): void {
  if (
    certificate.known.policyMappings?.some(({ issuer, subject }) => issuer === ANY_POLICY || subject === ANY_POLICY)
  ) {
    throw failure('ERR_POLICY', certificate, 'maps a policy to or from anyPolicy, which is forbidden. Reissue it.');
  }
}

function noPolicy(certificate: Fields): VerifyError {
  const problem = 'has no acceptable policy in common with the CAs above it, and one is required';
  return failure(
    'ERR_POLICY',
    certificate,
    `${problem}. Compare its certificatePolicies with theirs and with policy.initial.`,
  );
}
