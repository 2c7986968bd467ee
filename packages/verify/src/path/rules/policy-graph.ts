// The valid_policy_graph of RFC 9618. Unlike the tree of RFC 5280, it has one node for a policy at each depth.

import type { Budget } from '../budget.js';
import { addTo, groupBy } from '../group.js';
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

/** What it costs to make a node, in comparisons. */
const NODE_COST = 8;

export const FIRST_LEVEL: Level = new Map([[ANY_POLICY, { policy: ANY_POLICY, expected: [ANY_POLICY], parents: [] }]]);

/** §5.3, in place of RFC 5280 §6.1.3 (d) and (e). */
export function nextLevel(level: Level, policies: readonly string[], allowsAny: boolean, budget: Budget): Level {
  const expecting = new Map<string, PolicyNode[]>();
  for (const node of level.values()) {
    budget.spend('comparisons', NODE_COST * node.expected.length);
    for (const policy of node.expected) addTo(expecting, policy, node);
  }

  budget.spend('comparisons', NODE_COST * policies.length);
  const next = new Map<string, PolicyNode>();
  const add = (policy: string): void => {
    const parents = expecting.get(policy) ?? expecting.get(ANY_POLICY);
    if (parents !== undefined) next.set(policy, { policy, expected: [policy], parents });
  };
  for (const policy of policies) if (policy !== ANY_POLICY) add(policy);
  if (allowsAny && policies.includes(ANY_POLICY)) for (const policy of expecting.keys()) add(policy);
  return next;
}

/** §5.4, in place of RFC 5280 §6.1.4 (b). */
export function mapLevel(level: Level, mappings: readonly Mapping[], allowsMapping: boolean, budget: Budget): Level {
  budget.spend('comparisons', NODE_COST * mappings.length);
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
  const authorities = new Set<string>();
  const reached = new Set(level.values());
  for (const { policy, parents } of reached) {
    for (const parent of parents) {
      if (parent.policy === ANY_POLICY) authorities.add(policy);
      else reached.add(parent);
    }
  }
  if (initial.includes(ANY_POLICY)) return [...authorities];
  return [...new Set(initial)].filter((policy) => authorities.has(ANY_POLICY) || authorities.has(policy));
}
