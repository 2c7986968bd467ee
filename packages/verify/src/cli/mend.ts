// Looks on this machine, and in what the server sent, for the certificates that a chain lacks, and tries them.
import { type ErrorCode, VerifyError } from '../errors.js';
import { TrustStore } from '../path/trust-store.js';
import { leafOf } from '../tls/peer.js';
import type { Certificate } from '../x509/certificate.js';
import { type Findings, verifyAgain } from './examine.js';
import { isAmong, isRoot, likelyChain } from './lineage.js';
import type { Setting } from './setting.js';
import { bundledRoots, systemRoots, systemRootsInReach } from './stores.js';

export interface Mend {
  /** Where it was found: in NODE_EXTRA_CA_CERTS but unread, in this Node, in the system's store, or in the chain. */
  readonly place: 'extra-file' | 'node' | 'system-in-reach' | 'system' | 'chain';
  /** The chain with it, from the leaf upwards. */
  readonly chain: readonly Certificate[];
  /** None if there is an obstacle. */
  readonly lacking: readonly Certificate[];
  /** What would still be wrong. */
  readonly obstacle?: VerifyError;
}

const DEAD_ENDS: readonly ErrorCode[] = ['ERR_UNKNOWN_ISSUER', 'ERR_BAD_SIGNATURE', 'ERR_BUDGET_EXCEEDED'];

type Place = readonly [Mend['place'], () => readonly Certificate[] | Promise<readonly Certificate[]>];

/** What is nearer to a deliberate choice comes first. With --roots, this machine's choices are beside the point. */
function placesFor({ given, fetched }: Findings, { check, extraFile }: Setting): Place[] {
  const inChain: Place = ['chain', () => [...given, ...fetched]];
  if (check.roots.length > 0) return [inChain];
  return [
    ['extra-file', () => extraFile?.missed ?? []],
    ['node', bundledRoots],
    ['system-in-reach', systemRootsInReach],
    ['system', systemRoots],
    inChain,
  ];
}

/** Whether another root could change the verdict: the chain reaches none, or one that is outdated. */
export function mayLackRoot({ code, certificate }: VerifyError, { roots, given }: Findings): boolean {
  if (code === 'ERR_UNKNOWN_ISSUER' || code === 'ERR_BAD_SIGNATURE') return true;
  if (code !== 'ERR_EXPIRED' || certificate === undefined) return false;
  return roots.constraintsOf(certificate) !== undefined && certificate.sha256 !== leafOf(given).sha256;
}

/** Whether the search came to a root, whatever it then made of the path. */
function isAnchored(result: readonly Certificate[] | VerifyError): boolean {
  return !(result instanceof VerifyError && DEAD_ENDS.includes(result.code));
}

export function reachesMozilla(findings: Findings, setting: Setting): boolean {
  return isAnchored(verifyAgain({ ...findings, roots: TrustStore.mozilla() }, setting, [], []));
}

/** The certificates of a valid chain that Node would have to be given. */
export function lackingIn(chain: readonly Certificate[], { given, roots }: Findings, setting: Setting): Certificate[] {
  const isAtHand = (certificate: Certificate, index: number): boolean =>
    index === chain.length - 1
      ? roots.constraintsOf(certificate) !== undefined
      : isAmong(given, certificate) || (setting.check.roots.length === 0 && isAmong(setting.operator, certificate));
  return chain.filter((certificate, index) => !isAtHand(certificate, index));
}

export async function findMend(error: VerifyError, findings: Findings, setting: Setting): Promise<Mend | undefined> {
  let obstructed: Mend | undefined;
  for (const [place, read] of placesFor(findings, setting)) {
    // A root that is trusted already is not added again: that would lift its constraints.
    const found = (await read()).filter((each) => findings.roots.constraintsOf(each) === undefined);
    if (found.length === 0) continue;
    const result = verifyAgain(findings, setting, found.filter(isRoot), found);
    if (!(result instanceof VerifyError))
      return { place, chain: result, lacking: lackingIn(result, findings, setting) };
    if (obstructed || result.message === error.message || !isAnchored(result)) continue;
    const chain = likelyChain(leafOf(findings.given), found.filter(isRoot), [...findings.given, ...findings.fetched]);
    obstructed = { place, chain, lacking: [], obstacle: result };
  }
  return obstructed;
}
