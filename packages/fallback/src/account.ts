// The one account of what this thread trusts, for `@x/verify`. Applications use `@x/fallback/install`.
import type { Root } from './index.js';
import { findPEMs, requireCertificates } from './pem.js';
import { type Bundle, NO_BUNDLE } from './trust/bundle.js';
import type { Account, Blocks } from './trust/facts.js';
import { carryOut, type Outcome } from './trust/installation.js';
import { mozilla } from './trust/mozilla.js';
import { drawUp, readFacts } from './trust/record.js';
import { isNode } from './trust/settings.js';
import { warnOfFile } from './trust/warning.js';
import { watchDefaultRoots } from './trust/watch.js';

export { learnIssuers } from './trust/sealed.js';
export { defer } from './trust/watch.js';
export type { Account };

/** A validator's roots, which it has checked and frozen. */
interface Anchors {
  readonly plain: readonly Root[];
  readonly constrained: readonly Root[];
  /** Those of `plain` that are not self-signed. */
  readonly intermediates: readonly Root[];
}

/** What this thread trusts now: the same object until that changes. With `warn`, tells once of `fileProblem`. */
export function account(options?: { readonly warn?: boolean }): Account {
  if (options?.warn) warnOfFile(false);
  return drawUp(readFacts());
}

function bundleFrom({ plain, constrained, intermediates }: Anchors): Bundle {
  return {
    ...NO_BUNDLE,
    plain: plain.flatMap(({ pem }, index) => requireCertificates(pem, `roots[${index}]`, mozilla())),
    constrained: constrained.map((root) => Object.freeze({ ...root, pem: findPEMs(root.pem)[0] ?? root.pem })),
    intermediates,
  };
}

/**
 * `install`, for a caller that will itself hear chains under the roots in `account().heard`. OpenSSL is from then on
 * given no constrained root. Bun and Deno leave no way to hear a chain, so there those roots are just left out.
 */
export function installWithValidator(options: {
  readonly force?: boolean;
  readonly anchors?: Anchors;
  readonly includeConstrained?: false;
  readonly blocks: Blocks;
}): Outcome {
  const { force, anchors, blocks } = options;
  const hasValidator = isNode();
  const includeConstrained = hasValidator ? options.includeConstrained : false;
  const outcome = carryOut({ force, blocks, hasValidator, includeConstrained, bundle: anchors && bundleFrom(anchors) });
  if (readFacts().hasValidator) watchDefaultRoots();
  return outcome;
}
