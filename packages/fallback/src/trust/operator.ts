// Tells the roots that somebody chose from those that came with the runtime or with a bundle.
import tls from 'node:tls';
import { findPEMs, isCertificate } from '../pem.js';
import { bundleOf, firstVersionsBundle, shareOfOpenSSL } from './bundle.js';
import { readExtraFile } from './extra-file.js';
import { type Facts, isBlocked } from './facts.js';
import { buildSettings } from './internals.js';
import { compiledInRoots, normalize } from './known-roots.js';
import { isPlainMozilla, namedIn } from './mozilla.js';
import { readOpenSSLStore, rootsInStoreFile, usesOpenSSLStore } from './openssl-store.js';
import { environment, readContents } from './settings.js';

/**
 * What the runtime lists beyond its compiled-in roots and the extra file's: those of --use-system-ca. A root that is
 * in two of these is listed twice, so one copy of each is taken away. Undefined if somebody has set the list.
 */
function systemRoots(): readonly string[] | undefined {
  if (tls.getCACertificates === undefined) return [];
  const compiledIn = tls.getCACertificates('bundled');
  const [bundled, extra] = [new Set(compiledIn), [...tls.getCACertificates('extra')]];
  const rest = tls.getCACertificates('default').filter((pem) => {
    if (bundled.delete(pem)) return false;
    const index = extra.indexOf(pem);
    if (index !== -1) extra.splice(index, 1);
    return index === -1;
  });
  // --use-openssl-ca takes the compiled-in roots off the list. A build that runs on that store unasked still lists them.
  const isOfOpenSSL = usesOpenSSLStore() && bundled.size === new Set(compiledIn).size && rest.length === 0;
  return bundled.size === 0 || isOfOpenSSL ? normalize(rest) : undefined;
}

function denoRoots(): readonly string[] {
  const path = process.versions.deno === undefined ? undefined : environment('DENO_CERT');
  return path ? findPEMs(String(readContents(path))).filter(isCertificate) : [];
}

/** What the operator set up, and whether the runtime's list is still as it began. */
export function factsAtStart(): { readonly facts: Facts; readonly isPristine: boolean } {
  const { pems: extra, isSealed, fileProblem } = readExtraFile();
  const store = usesOpenSSLStore() ? readOpenSSLStore() : undefined;
  const { systemFile } = buildSettings();
  const system = systemRoots();
  const builtIn = systemFile ? rootsInStoreFile(readContents(systemFile)) : [];
  const sources = [extra, denoRoots(), builtIn, store?.pems ?? [], system ?? []];
  const facts: Facts = {
    isReplaced: false,
    operator: [...new Set(sources.flat())],
    leftovers: [],
    named: sources.flatMap(namedIn),
    hasValidator: false,
    isSealed: isSealed || store?.isSealed === true,
    learned: [],
    fileProblem,
  };
  return { facts, isPristine: system !== undefined };
}

/** The roots that the operator or the application chose, and that were kept from OpenSSL for a constraint or a block. */
function withheld({ hasValidator, operator, leftovers }: Facts, held: readonly string[]): string[] {
  return hasValidator ? [...operator, ...leftovers].filter((pem) => !held.includes(pem)) : [];
}

/** The facts once the application has called `tls.setDefaultCACertificates`, so that OpenSSL has `list` for `held`. */
export function afterApplication(facts: Facts, held: readonly string[], list: readonly string[]): Facts {
  const inUse = new Set(list);
  const isInUse = (pem: string): boolean => inUse.has(pem);
  const base = facts.bundle ? new Set(shareOfOpenSSL(facts.bundle, facts.hasValidator)) : compiledInRoots();
  // A part of a list is a choice too: the whole would bring back what was left out.
  const isReplaced =
    (facts.bundle === undefined && usesOpenSSLStore()) ||
    ![...base].every((pem) => isInUse(pem) || isBlocked(facts, pem));
  // The application cannot see a withheld root to pass it on, so that stays for as long as those that it came beside.
  const all = [...list, ...(held.filter(isPlainMozilla).every(isInUse) ? withheld(facts, held) : [])];

  const isChosen = (pem: string): boolean =>
    facts.operator.includes(pem) || !(base.has(pem) || compiledInRoots().has(pem));
  const operator = all.filter(isChosen);
  const leftovers = all.filter((pem) => !isChosen(pem) && (isReplaced || !base.has(pem)));
  // The whole list is the source. What is new in it may be all that a system's bundle adds: the constrained roots.
  const named = [...new Set([...facts.named.filter(isInUse), ...namedIn(list)])];
  return { ...facts, isReplaced, operator, leftovers, named };
}

/**
 * The facts once version 1.0.0 has installed `pems`, and kept `chosen`. It does not say whose roots they are, so they
 * are a caller's choice, never to be widened, unless they are just those that it would install unasked.
 */
export function afterFirstVersion(
  facts: Facts,
  held: readonly string[],
  pems: readonly string[],
  chosen: readonly string[],
): Facts {
  const mayBeUnasked = !facts.hasValidator && facts.bundle?.isWhole !== false;
  const bundle = (mayBeUnasked && firstVersionsBundle(pems)) || bundleOf(pems);
  const unseen = withheld(facts, held).filter((pem) => !pems.includes(pem));
  // Where Node cannot list them, it read the operator's files itself, and less exactly.
  const operator = tls.getCACertificates === undefined ? facts.operator : [...new Set([...chosen, ...unseen])];
  return { ...facts, bundle, isReplaced: false, operator, leftovers: [] };
}
