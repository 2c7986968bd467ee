// The one judge. Clients, servers, the process hook and x-verify all have their verdict on a peer from here.
import { VerifyError } from '../errors.js';
import { completeChain, type IssuerCache } from '../net/issuers.js';
import { checkCRLite } from '../path/rules/crlite.js';
import type { TrustStore } from '../path/trust-store.js';
import { verify } from '../path/verify.js';
import type { StapleStatus } from '../revocation/ocsp-status.js';
import { type Certificate, fieldsOf } from '../x509/certificate.js';
import { OID } from '../x509/extension-list.js';
import { andThen } from './and-then.js';
import { defaultRoots } from './default-roots.js';
import type { PathOptions } from './path-options.js';
import { leafOf, parseIfReadable } from './peer.js';
import type { Presented } from './presented.js';
import { enforceStaple, readStaple } from './staple.js';
import { currentTrust, learnIssuers } from './trust.js';

export interface Evidence {
  readonly certificates: Presented;
  /** The OCSP response that a server stapled. */
  readonly staple?: Buffer;
}

export interface Rules {
  /** Without `roots`, those that this thread trusts now. */
  readonly path: PathOptions;
  readonly host: string | null;
  /** Whether a staple was asked for. Then it is checked, and must-staple is enforced. */
  readonly staples?: boolean;
  /** Where missing intermediates come from. */
  readonly issuers?: IssuerCache;
  /** With `false`, only those that are in the cache already. */
  readonly downloads?: boolean;
  /** Asked for only if there is something to wait for. */
  readonly signal?: () => AbortSignal;
  /** Hears each fact as it is found, whatever the verdict. */
  readonly observe?: (facts: {
    readonly fetched?: readonly Certificate[];
    readonly chain?: readonly Certificate[];
    readonly staple?: StapleStatus;
  }) => void;
}

export interface Verdict {
  /** From the leaf to the anchor. */
  readonly chain: readonly Certificate[];
  /** Whether it holds still, so that a session may be resumed on the strength of it. */
  readonly stands: () => boolean;
}

/** Under the permission model, the operator's roots come to light only when a certificate names them. */
function defaultRootsFor(certificates: readonly (Buffer | Certificate)[]): TrustStore {
  if (currentTrust().isSealed) learnIssuers(certificates.map((each) => (Buffer.isBuffer(each) ? each : each.der)));
  return defaultRoots();
}

/** Tries the linked certificates and then, since reading them is dear, all that were sent. */
function findChain(certificates: Presented, fetched: readonly Certificate[], rules: Rules): readonly Certificate[] {
  const { path, host, staples } = rules;
  const handledExtensions = staples ? [OID.tlsFeature, ...(path.handledExtensions ?? [])] : path.handledExtensions;
  const linked = certificates.linked();
  const through = (sent: readonly (Buffer | Certificate)[]): readonly Certificate[] => {
    const intermediates = [...sent, ...fetched, ...[path.intermediates ?? []].flat()];
    const roots = path.roots ?? defaultRootsFor([leafOf(linked), ...sent, ...fetched]);
    return verify(leafOf(linked), { ...path, roots, host, handledExtensions, intermediates }).chain;
  };
  try {
    return through(linked.slice(1));
  } catch (error) {
    const all = certificates.candidates();
    const isUnreadable = error instanceof VerifyError && error.certificate === undefined;
    if (!isUnreadable && all.every((der) => linked.some((tried) => tried.equals(der)))) throw error;
    return through(all.slice(1).flatMap(parseIfReadable));
  }
}

/** We do not know when a CRL goes stale, so a verdict that rests on one is not used again. CRLite is asked anew. */
function standing([leaf, issuer]: readonly Certificate[], until: number, { crls, crlite }: PathOptions): () => boolean {
  return () => !crls && Date.now() < until && !(leaf && issuer && crlite?.status(leaf, issuer) === 'revoked');
}

/** What is left to ask of a chain that is valid: its staple. */
function judgeStaple(chain: readonly Certificate[], { staple }: Evidence, rules: Rules): Verdict {
  const status = rules.staples ? readStaple(staple, chain, rules.path) : undefined;
  rules.observe?.({ chain, staple: status });
  if (rules.staples) enforceStaple(status, chain);
  const limits = [
    ...chain.map((each) => fieldsOf(each).notAfter),
    ...(status?.status === 'good' ? [status.until] : []),
  ];
  return { chain, stands: standing(chain, Math.min(...limits), rules.path) };
}

/** For a chain whose path another has validated: whether its leaf is revoked. Throws to refuse. */
export function judgeStatus(chain: readonly Certificate[], evidence: Evidence, rules: Rules): Verdict {
  checkCRLite(chain.map(fieldsOf), rules.path.crlite);
  return judgeStaple(chain, evidence, rules);
}

/** Throws or rejects to refuse. It has read what it needs from a socket by the time that it returns. */
export function judge(evidence: Evidence, rules: Rules & { readonly issuers?: undefined }): Verdict;
export function judge(evidence: Evidence, rules: Rules): Verdict | Promise<Verdict>;
export function judge(evidence: Evidence, rules: Rules): Verdict | Promise<Verdict> {
  const { certificates } = evidence;
  const { issuers, downloads = true, signal } = rules;
  const find = (fetched: readonly Certificate[]): readonly Certificate[] => {
    rules.observe?.({ fetched });
    return findChain(certificates, fetched, rules);
  };
  const sent = (): readonly Certificate[] => certificates.candidates().flatMap(parseIfReadable);
  const chain = issuers ? completeChain(find, sent, { issuers, downloads, signal }) : find([]);
  return andThen(chain, (found) => judgeStaple(found, evidence, rules));
}
