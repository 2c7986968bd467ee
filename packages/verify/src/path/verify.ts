import { invalidArgument } from '../errors.js';
import { isBytes } from '../pem/blocks.js';
import { CHAIN } from '../pem/formats.js';
import { type Certificate, certificateOf } from '../x509/certificate.js';
import { type Found, findCertificates, type Input, parsed } from '../x509/parse.js';
import { Budget } from './budget.js';
import type { Context, ValidPath } from './context.js';
import { followPath } from './given-path.js';
import { type Settings, settingsOf, type VerifyOptions, type VerifyPathOptions } from './options.js';
import { poolOf } from './pool.js';
import { checkIdentity } from './rules/identity.js';
import { findPath } from './search.js';
import { signatureCheck } from './signatures.js';
import { contentsOf } from './trust-store.js';

export interface Verified {
  /** From the leaf to the anchor. */
  readonly chain: readonly Certificate[];
  /** The acceptable policies that the whole path asserts, as the anchor's side names them. */
  readonly policies: readonly string[];
}

/**
 * Finds a valid path from `leaf` to a trusted root, or throws a VerifyError.
 * Certificates after the first in `leaf` join the intermediates.
 *
 * @example
 * const { chain } = verify(readFileSync('fullchain.pem'), { host: 'example.com' });
 */
export function verify(leaf: Input, options: VerifyOptions): Verified {
  const settings = settingsOf(options);
  if (settings.time === null) throw invalidArgument('time', 'a valid Date', null);
  if (!settings.checkPolicies) throw invalidArgument('checkPolicies', 'true, except in verifyPath', false);
  const [first, ...rest] = findCertificates(leaf, CHAIN);
  const context = contextOf(settings, [...rest, ...findAll(options.intermediates ?? [], settings)]);
  return conclude(findPath(parsed(first), contentsOf(settings.roots).anchors, context), settings);
}

/**
 * As `verify`, but for one given path: the leaf, then each issuer in turn. Every certificate must be used,
 * in that order. The root may be left out.
 *
 * @example
 * verifyPath([leaf, intermediate], { host: null, purpose: 'any', time: null });
 */
export function verifyPath(certificates: Input | readonly Input[], options: VerifyPathOptions): Verified {
  const settings = settingsOf(options);
  const { anchors, known } = contentsOf(settings.roots);
  const given = findAll(certificates, settings).map((found) => known.find(found.der) ?? parsed(found));
  return conclude(followPath(given, anchors, contextOf(settings, [])), settings);
}

function findAll(inputs: Input | readonly Input[], { roots }: Settings): Found[] {
  const { known } = contentsOf(roots);
  const all: Found[] = [];
  for (const input of Array.isArray(inputs) ? inputs : [inputs]) {
    const familiar = isBytes(input) && known.find(input);
    for (const found of familiar ? [familiar] : findCertificates(input, CHAIN)) all.push(found);
  }
  return all;
}

function contextOf(settings: Settings, intermediates: readonly Found[]): Context {
  const { known, blocks, intermediates: stored } = contentsOf(settings.roots);
  const budget = new Budget();
  const pool = poolOf(intermediates, known, stored);
  return { settings, budget, pool, blocks, isSignedBy: signatureCheck(budget, known), pendingSigners: [] };
}

/** The name comes last, so that a mismatch always means a chain that is good for some other name. */
function conclude({ path, policies }: ValidPath, settings: Settings): Verified {
  const { known } = contentsOf(settings.roots);
  for (const { certificate, issuer } of path.links.slice(1)) if (issuer) known.remember(certificate, issuer.key);
  checkIdentity(path.leaf, settings);
  return { chain: path.chain.map((certificate) => certificateOf(certificate)), policies };
}
