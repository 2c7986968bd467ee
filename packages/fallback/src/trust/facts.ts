// What has been decided about trust, by whom, and what follows from it.
import { createHash } from 'node:crypto';
import type { Root } from '../index.js';
import { type Bundle, mozillaBundle, NO_BUNDLE } from './bundle.js';
import { mozilla } from './mozilla.js';

/** A certificate that may stand in no path, as `@x/onecrl` gives it. */
export type Block =
  | { readonly kind: 'issuer-serial'; readonly issuer: string; readonly serialNumber: string }
  | { readonly kind: 'subject-key'; readonly subject: string; readonly publicKeySha256: string };

export interface Blocks {
  /** Undefined stands for OneCRL's. */
  readonly list: readonly Block[] | undefined;
  /** The validator's to answer, since this package reads no certificate. */
  cover(pem: string): boolean;
}

/** Every PEM here is of one certificate, in one layout, so that equal certificates are equal strings. */
export interface Facts {
  /** Undefined until an `install`. */
  readonly bundle?: Bundle;
  /** The application has set a list that lacks some of the bundle or, before there was one, of the runtime's roots. */
  readonly isReplaced: boolean;
  readonly operator: readonly string[];
  /** Roots of the compiled-in list or of a displaced bundle that the application's list has. A new bundle drops them. */
  readonly leftovers: readonly string[];
  /** The operator's roots that keep no constraint. */
  readonly named: readonly string[];
  /** `@x/verify` hears the chains that OpenSSL refuses. */
  readonly hasValidator: boolean;
  readonly blocks?: Blocks;
  readonly isSealed: boolean;
  /** The operator's roots that were found out of a sealed file, after contexts had been made without them. */
  readonly learned: readonly string[];
  readonly fileProblem?: { readonly message: string; readonly isToldByNode: boolean };
}

/** What this thread trusts. Frozen. */
export interface Account {
  /** Trusted for anything: the bundle's and the operator's, one PEM each. */
  readonly plain: readonly string[];
  /** Trusted within their constraints. */
  readonly constrained: readonly Root[];
  /** Undefined stands for OneCRL's. */
  readonly blocked: readonly Block[] | undefined;
  /** Whether `@x/verify` is installed, and so constraints and blocks hold for Node's own clients. */
  readonly isInstalled: boolean;
  /** The roots that OpenSSL has. */
  readonly given: readonly string[];
  /** The roots for whose sake the validator must hear a chain that OpenSSL has refused. */
  readonly heard: readonly Root[];
  /** Node has roots of the operator's that we cannot list. `learnIssuers` finds those that a chain needs. */
  readonly isSealed: boolean;
  /** Why NODE_EXTRA_CA_CERTS gives no root, if it is set and gives none. */
  readonly fileProblem: string | undefined;
}

const distinct = <T>(...lists: (readonly T[])[]): readonly T[] => Object.freeze([...new Set(lists.flat())]);

function asRoot(pem: string): Root {
  const sha256 = createHash('sha256')
    .update(pem.replace(/-----[A-Z ]+-----/g, ''), 'base64')
    .digest('hex');
  return Object.freeze({ label: mozilla().get(pem)?.label ?? sha256, sha256, pem, constraints: Object.freeze([]) });
}

/** OpenSSL knows nothing of blocks, so a blocked root is kept from it as a constrained one is. */
export function isBlocked({ hasValidator, blocks }: Facts, pem: string): boolean {
  return hasValidator && blocks?.cover(pem) === true;
}

/** Until an `install`, OpenSSL has the runtime's roots, while the clients of `@x/verify` have Mozilla's. */
export function accountOf(facts: Facts, runtimeRoots: () => readonly string[]): Account {
  const { hasValidator, isReplaced, named } = facts;
  const bundle = isReplaced ? NO_BUNDLE : (facts.bundle ?? mozillaBundle());
  const theirs = [...facts.operator, ...facts.leftovers];

  const rootOf = (pem: string): Root | undefined =>
    bundle.constrained.find((root) => root.pem === pem) ?? mozilla().get(pem);
  const isFree = (pem: string): boolean => named.includes(pem) || !rootOf(pem)?.constraints.length;
  const plain = distinct(theirs.filter(isFree), bundle.plain);
  const limited = distinct(
    bundle.constrained,
    theirs.flatMap((pem) => rootOf(pem) ?? []),
  );
  const constrained = distinct(limited.filter(({ pem }) => !plain.includes(pem)));

  const isUntouched = facts.bundle === undefined && !isReplaced;
  const unchecked = isUntouched ? runtimeRoots() : [...bundle.plain, ...bundle.unenforced];
  const blocked = plain.filter((pem) => isBlocked(facts, pem));
  const unseen = distinct(
    blocked,
    facts.learned.filter((pem) => theirs.includes(pem)),
  ).map(asRoot);
  return Object.freeze({
    plain,
    constrained,
    blocked: facts.blocks?.list,
    isInstalled: hasValidator,
    given: hasValidator ? distinct(plain.filter((pem) => !blocked.includes(pem))) : distinct(theirs, unchecked),
    heard: hasValidator ? distinct(constrained, bundle.intermediates, unseen) : distinct<Root>(),
    isSealed: facts.isSealed,
    fileProblem: facts.fileProblem?.message,
  });
}
