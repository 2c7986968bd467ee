// The valid_policy_graph of RFC 9618. Unlike the tree of RFC 5280, it has one node for a policy at each depth.
import { groupBy } from '../anchors.js';
import type { Budget } from '../budget.js';
import { ANY_POLICY } from '../options.js';

interface PolicyNode {
  readonly policy: string;
  readonly expected: readonly string[];
  readonly parents: readonly PolicyNode[];
}

/** The deepest nodes. The rest are reached through `parents`, so pruning takes no work. */
export type Level = ReadonlyMap<string, PolicyNode>;

export interface Mapping {
  readonly issuer: string;
  readonly subject: string;
}

export function firstLevel(): Level {
  return new Map([[ANY_POLICY, { policy: ANY_POLICY, expected: [ANY_POLICY], parents: [] }]]);
}

/** §5.3, in place of RFC 5280 §6.1.3 (d) and (e). */
export function nextLevel(level: Level, policies: readonly string[], allowsAny: boolean, budget: Budget): Level {
  const edges = [...level.values()].flatMap((node) => node.expected.map((policy) => ({ policy, node })));
  budget.spend('comparisons', 8 * (edges.length + policies.length));
  const expecting = groupBy(edges, ({ policy }) => policy);
  const anyNode = level.get(ANY_POLICY);

  const asserted = policies.filter((policy) => policy !== ANY_POLICY);
  const inherited = allowsAny && policies.includes(ANY_POLICY) ? expecting.keys() : [];
  const next = new Map<string, PolicyNode>();
  for (const policy of new Set([...asserted, ...inherited])) {
    const parents = expecting.get(policy)?.map(({ node }) => node) ?? (anyNode && [anyNode]);
    if (parents !== undefined) next.set(policy, { policy, expected: [policy], parents });
  }
  return next;
}

/** §5.4, in place of RFC 5280 §6.1.4 (b). */
export function mapLevel(level: Level, mappings: readonly Mapping[], allowsMapping: boolean, budget: Budget): Level {
  budget.spend('comparisons', 8 * mappings.length);
  const mapped = new Map(level);
  for (const [policy, pairs] of groupBy(mappings, ({ issuer }) => issuer)) {
    const parents = (level.get(policy) ?? level.get(ANY_POLICY))?.parents;
    if (!allowsMapping) mapped.delete(policy);
    else if (parents !== undefined)
      mapped.set(policy, { policy, expected: pairs.map(({ subject }) => subject), parents });
  }
  return mapped;
}

/** §5.5, in place of RFC 5280 §6.1.5 (g): the user_constrained_policy_set. */
export function acceptedPolicies(level: Level, initial: readonly string[]): string[] {
  const authorities = new Set<string>(level.has(ANY_POLICY) ? [ANY_POLICY] : []);
  const reached = new Set(level.values());
  for (const { policy, parents } of reached) {
    for (const parent of parents) {
      if (parent.policy !== ANY_POLICY) reached.add(parent);
      else if (policy !== ANY_POLICY) authorities.add(policy);
    }
  }
  if (initial.includes(ANY_POLICY)) return [...authorities];
  return [...new Set(initial)].filter((policy) => authorities.has(ANY_POLICY) || authorities.has(policy));
}
