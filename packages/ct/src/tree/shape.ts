// Which parts of a tree a proof is made of. Sizes may pass 2^32, so there are no bit operators here.

/** The leaves from `start` up to, but not including, `end`: RFC 6962's D[start:end]. */
export interface Span {
  readonly start: number;
  readonly end: number;
}

/** The 2^level leaves that end with the leaf `last`. Their hash never changes as the tree grows. */
export interface PerfectSubtree {
  readonly level: number;
  readonly last: number;
}

function largestLevelWithin(count: number): number {
  return count.toString(2).length - 1;
}

/** RFC 6962 §2.1: the left side holds the largest power of two that is less than the whole. */
function split({ start, end }: Span): [left: Span, right: Span] {
  const middle = start + 2 ** largestLevelWithin(end - start - 1);
  return [
    { start, end: middle },
    { start: middle, end },
  ];
}

/** The perfect subtrees that make up a node of the tree, left to right. */
export function perfectSubtrees({ start, end }: Span): PerfectSubtree[] {
  if (start === end) return [];
  const level = largestLevelWithin(end - start);
  const next = start + 2 ** level;
  return [{ level, last: next - 1 }, ...perfectSubtrees({ start: next, end })];
}

/** RFC 6962 §2.1.1: the nodes of the audit path of a leaf, from the bottom up. */
export function auditPath(index: number, tree: Span): Span[] {
  if (tree.end - tree.start === 1) return [];
  const [left, right] = split(tree);
  return index < left.end ? [...auditPath(index, left), right] : [...auditPath(index, right), left];
}

/** RFC 6962 §2.1.2: the nodes that prove that a tree begins with its first `size` leaves as they once were. */
export function consistencyPath(size: number, tree: Span): Span[] {
  if (size === 0) return [];
  // A node that starts at 0 and ends here is the old root, which the verifier has already.
  if (size === tree.end) return tree.start === 0 ? [] : [tree];
  const [left, right] = split(tree);
  return size <= left.end ? [...consistencyPath(size, left), right] : [...consistencyPath(size, right), left];
}
