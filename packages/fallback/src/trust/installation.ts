// The rule of `install`, for this package and for `@x/verify`.
import tls from 'node:tls';
import { type Bundle, mozillaBundle, withoutConstrained } from './bundle.js';
import type { Blocks, Facts } from './facts.js';
import { readOpenSSLStore, usesOpenSSLStore } from './openssl-store.js';
import { amend, readFacts } from './record.js';
import { SEALED } from './settings.js';
import { hasFlag, start } from './start.js';
import { state } from './state.js';
import { sealedFileAdvice, warnOfFile } from './warning.js';

export interface Request {
  readonly force?: boolean;
  readonly bundle?: Bundle;
  readonly includeConstrained?: boolean;
  readonly hasValidator?: boolean;
  readonly blocks?: Blocks;
}

export type Outcome =
  | { readonly installed: false; readonly reason: string }
  | {
      readonly installed: true;
      readonly isNew: boolean;
      readonly isWhole: boolean;
      /** Of the bundle's roots. */
      readonly counts: { readonly plain: number; readonly constrained: number };
    };

/** Why the process is to be left alone, if it is: it runs on roots that somebody chose, or that we cannot carry over. */
function objectionTo({ bundle, hasValidator }: Request, facts: Facts): string | undefined {
  if (facts.bundle !== undefined) {
    // Only @x/verify 1.0.0 gives the whole list for a bundle, unasked. Once let in, it adds the constrained roots too.
    if (bundle?.isWhole && (facts.isReplaced || !facts.bundle.isWhole)) return 'The bundle has been narrowed.';
    return facts.isReplaced && !bundle ? "The application has put other roots in the bundle's place." : undefined;
  }
  if (facts.isReplaced) return 'This process runs on roots that were chosen in place of the compiled-in list.';
  if (usesOpenSSLStore() && readOpenSSLStore().hasRoots)
    return "This process runs on the system's store, which has roots.";
  if (tls.getCACertificates === undefined && hasFlag('--use-system-ca')) {
    return 'This version of Node cannot list the roots of --use-system-ca.';
  }
  return start().extraContents === SEALED && !bundle && !hasValidator ? sealedFileAdvice() : undefined;
}

/** Only `roots` can undo what an earlier call narrowed. */
function chooseBundle({ bundle: given, includeConstrained }: Request, current: Bundle | undefined): Bundle {
  const chosen = given ?? current ?? mozillaBundle();
  if (includeConstrained === false) return withoutConstrained(chosen);
  return includeConstrained && chosen.isWhole ? mozillaBundle(true) : chosen;
}

function decide(request: Request): Outcome {
  const facts = readFacts();
  const blocks = request.blocks?.list === undefined ? (facts.blocks ?? request.blocks) : request.blocks;
  const hasValidator = facts.hasValidator || request.hasValidator === true;
  const objection = request.force === true ? undefined : objectionTo(request, facts);
  if (objection !== undefined) {
    amend({ blocks, hasValidator: hasValidator && facts.bundle !== undefined });
    return { installed: false, reason: `${objection} To install anyway, set \`force\`.` };
  }
  const bundle = chooseBundle(request, facts.bundle);
  const isReplacing = request.bundle !== undefined || facts.bundle === undefined || facts.isReplaced;
  amend({ bundle, blocks, hasValidator, isReplaced: false, leftovers: isReplacing ? [] : facts.leftovers });
  const isNew =
    isReplacing || bundle !== facts.bundle || hasValidator !== facts.hasValidator || blocks !== facts.blocks;
  const counts = { plain: bundle.plain.length, constrained: bundle.constrained.length };
  return { installed: true, isNew, isWhole: bundle.isWhole, counts };
}

export function carryOut(request: Request): Outcome {
  const outcome = decide(request);
  // Of several preloads, a later one may mend what an earlier would warn of.
  if (!state().deferred?.length) warnOfFile(true);
  return outcome;
}
