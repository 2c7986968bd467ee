import { Certificate, type Input, parseCertificate, verifyPath } from '@x/verify';
import { decodeChain } from '@x/verify/pem';
import { CTError } from '../errors.js';
import { checkOptionNames } from '../options.js';
import { type ParsedChain, signedEntry } from './entry.js';
import { POLICY_OPTIONS, type Policy, type PolicyOptions, resolvePolicy, resolveTime } from './policy.js';
import { invalidPrecertificate, isPrecertificate, isPrecertificateSigner, POISON } from './precertificate.js';

/** A leaf and then each issuer in turn: a list of certificates, or a file of them all. */
export type Chain = Input | readonly Input[];

export interface ChainOptions extends PolicyOptions {
  /** The time for `rejectExpired`. Default: now. */
  readonly time?: Date | number;
}

const MAX_CHAIN_LENGTH = 10;

export function checkChainLength(length: number): void {
  if (length >= 1 && length <= MAX_CHAIN_LENGTH) return;
  throw new CTError('ERR_BAD_REQUEST', `A chain must have from 1 to ${MAX_CHAIN_LENGTH} certificates, not ${length}.`);
}

export function readChain(chain: Chain): ParsedChain {
  const inputs = [chain].flat();
  checkChainLength(inputs.length);
  const found = inputs.flatMap((input): Input[] => (input instanceof Certificate ? [input] : decodeChain(input)));
  checkChainLength(found.length);
  return found.map((each) => parseCertificate(each)) as [Certificate, ...Certificate[]];
}

/** A CA logs before it issues, so a chain that is not valid yet is judged at the time when it will be. */
function validationTime(chain: ParsedChain, now: number): Date {
  return new Date(Math.max(now, ...chain.map(({ notBefore }) => notBefore.getTime())));
}

/** RFC 6962 §3.1: a precertificate certifies nothing, and its signer is certified by the CA that will issue. */
function checkPrecertificateIssuers([, ...issuers]: ParsedChain): void {
  const poisoned = issuers.find((issuer) => isPrecertificate(issuer));
  if (poisoned) throw invalidPrecertificate(poisoned, 'is a precertificate, and cannot be an issuer');
  const [signer, ca] = issuers;
  if (signer && ca && isPrecertificateSigner(signer) && isPrecertificateSigner(ca)) {
    throw invalidPrecertificate(
      signer,
      'signs precertificates, so its issuer must be the CA and not another such signer',
    );
  }
}

function checkKeyUsages(leaf: Certificate, accepted: readonly string[] | undefined): void {
  if (accepted === undefined || leaf.extendedKeyUsage?.some((usage) => accepted.includes(usage))) return;
  const message = `"${leaf.label}" has none of the extended key usages that are accepted: ${accepted.join(', ')}.`;
  throw new CTError('ERR_UNACCEPTED_KEY_USAGE', message);
}

/** The path to a root, and the entry that a log would sign for it. */
export function checkChain(submitted: ParsedChain, policy: Policy, now: number): { path: ParsedChain; entry: Buffer } {
  const [leaf] = submitted;
  const isPoisoned = isPrecertificate(leaf);
  const { chain } = verifyPath(submitted, {
    roots: policy.roots,
    host: null,
    purpose: 'any',
    legacyAlgorithms: policy.legacyAlgorithms,
    time: policy.rejectExpired ? validationTime(submitted, now) : null,
    // A log records what a CA issued, whatever policies the CA demands of it.
    checkPolicies: false,
    handledExtensions: isPoisoned ? [POISON] : [],
  });
  const path: ParsedChain = [leaf, ...chain.slice(1)];
  if (isPoisoned) checkPrecertificateIssuers(path);
  checkKeyUsages(leaf, policy.extendedKeyUsages);
  return { path, entry: signedEntry(path) };
}

/**
 * Checks a chain as a log does: a path to an accepted root that uses every certificate in the
 * order given. The root may be left out; the path that is returned ends with it.
 *
 * @example
 * const path = validateChain(readFileSync('fullchain.pem'), { rejectExpired: true });
 */
export function validateChain(chain: Chain, options: ChainOptions = {}): readonly Certificate[] {
  checkOptionNames(options, [...POLICY_OPTIONS, 'time']);
  return checkChain(readChain(chain), resolvePolicy(options), resolveTime(options.time)).path;
}
