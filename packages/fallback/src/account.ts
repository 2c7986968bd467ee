// The one account of what this thread trusts, for `@x/verify`. Applications use `@x/fallback/install`.
import type { Account } from './trust/facts.js';
import /* defer */ * as trust from './trust/index.js';
import type { Outcome } from './trust/installation.js';
import { noteStart } from './trust/start.js';
import type { ValidatorRequest } from './trust/validator.js';
import { putOff } from './trust/watch.js';

export type { Account };

noteStart();

/** Runs `task` just before the default roots are first used, listed or set in this thread. */
export function defer(task: () => void): void {
  putOff(task, () => trust.readFacts());
}

/** What this thread trusts now: the same object until that changes. With `warn`, tells once of `fileProblem`. */
export function account(options?: { readonly warn?: boolean }): Account {
  if (options?.warn) trust.warnOfFile(false);
  return trust.drawUp(trust.readFacts());
}

/**
 * `install`, for a caller that will itself hear chains under the roots in `account().heard`. OpenSSL is from then on
 * given no constrained root. Bun and Deno leave no way to hear a chain, so there those roots are just left out.
 */
export function installWithValidator(request: ValidatorRequest): Outcome {
  return trust.carryOutForValidator(request);
}

/**
 * Where the account `isSealed`, adds to it those of the operator's roots that issued any of these certificates.
 * They come from Node's own store, so a peer can only bring to light what the operator put there.
 */
export function learnIssuers(certificates: readonly Uint8Array[]): void {
  trust.learnIssuers(certificates);
}
