import type { Root } from '../index.js';
import { findPEMs, requireCertificates } from '../pem.js';
import { type Bundle, NO_BUNDLE } from './bundle.js';
import type { Blocks } from './facts.js';
import { carryOut, type Outcome } from './installation.js';
import { mozilla } from './mozilla.js';
import { readFacts } from './record.js';
import { isNode } from './settings.js';
import { watchDefaultRoots } from './watch.js';

/** A validator's roots, which it has checked and frozen. */
interface Anchors {
  readonly plain: readonly Root[];
  readonly constrained: readonly Root[];
  /** Those of `plain` that are not self-signed. */
  readonly intermediates: readonly Root[];
}

export interface ValidatorRequest {
  readonly force?: boolean;
  readonly anchors?: Anchors;
  readonly includeConstrained?: false;
  readonly blocks: Blocks;
}

function bundleFrom({ plain, constrained, intermediates }: Anchors): Bundle {
  return {
    ...NO_BUNDLE,
    plain: plain.flatMap(({ pem }, index) => requireCertificates(pem, `roots[${index}]`, mozilla())),
    constrained: constrained.map((root) => Object.freeze({ ...root, pem: findPEMs(root.pem)[0] ?? root.pem })),
    intermediates,
  };
}

export function carryOutForValidator({ force, anchors, blocks, includeConstrained }: ValidatorRequest): Outcome {
  const hasValidator = isNode();
  const bundle = anchors && bundleFrom(anchors);
  const outcome = carryOut({
    force,
    bundle,
    blocks,
    hasValidator,
    includeConstrained: hasValidator && includeConstrained,
  });
  // A list that the application sets later may have constrained roots, which must be out again before it is used.
  if (readFacts().hasValidator) watchDefaultRoots(readFacts);
  return outcome;
}
