// Names the likely cause of our refusal, and what to do about it.
import type { VerifyError } from '../errors.js';
import { isBlockedIssuer } from '../path/rules/blocks.js';
import type { Certificate } from '../x509/certificate.js';
import { quote } from '../x509/printable.js';
import { clockFault } from './clock.js';
import { cureFor } from './cures.js';
import type { Findings } from './examine.js';
import { interceptorOf, isFromPublicCA } from './interception.js';
import { isAmong, isRoot } from './lineage.js';
import { findMend, lackingIn, type Mend, mayLackRoot, reachesMozilla } from './mend.js';
import { formatFingerprint } from './save.js';
import type { Setting } from './setting.js';
import { preload, saveAndTrust } from './shell.js';
import { bundledRoots } from './stores.js';

export interface Remedy {
  readonly cure: string;
  /** To be run in this order. */
  readonly commands: readonly string[];
  /** What --save writes. */
  readonly lacking: readonly Certificate[];
}

const MISSING_INTERMEDIATE =
  'The server does not send its intermediate; browsers fetch it, Node does not. Have the server send the full chain.';
const BLOCKED_INTERMEDIATE =
  'Mozilla has blocked an intermediate that the server sends (OneCRL). Have the server send the current chain of its CA.';
const FAULTY_INTERMEDIATE: Readonly<Record<string, string>> = {
  ERR_REVOKED: BLOCKED_INTERMEDIATE,
  ERR_EXPIRED: 'The server sends an expired intermediate. Have the server send the current one.',
};
const NAME_THE_ROOT = 'name it in NODE_EXTRA_CA_CERTS, or for x-verify alone with --roots';

export function advice(...sentences: (string | false | undefined)[]): Remedy {
  return { cure: sentences.filter(Boolean).join(' '), commands: [], lacking: [] };
}

/** The chain is valid with what was fetched. */
export function remedyForFetched(chain: readonly Certificate[], findings: Findings, setting: Setting): Remedy {
  const { check, operator } = setting;
  const root = chain.at(-1);
  const isRootLacking = check.roots.length === 0 && root && !isAmong([...operator, ...bundledRoots()], root);
  // In a file of Node's, a root has no constraints.
  const isSavable = !isRootLacking || findings.roots.constraintsOf(root)?.length === 0;
  const lacking = isSavable ? [...lackingIn(chain, findings, setting), ...(isRootLacking ? [root] : [])] : [];
  const fault = FAULTY_INTERMEDIATE[findings.unaided?.code ?? ''] ?? MISSING_INTERMEDIATE;
  if (!isSavable || (check.save === undefined && !check.allowPrivateAddresses)) {
    const cure = `${fault} Until it does, @x/verify/register/full fetches it for a whole process:`;
    return { cure, commands: preload('@x/verify/register/full'), lacking };
  }
  const cure = `${fault} Until it does, @x/verify/register/full fetches it from a public address, or --save it for NODE_EXTRA_CA_CERTS:`;
  return { cure, commands: saveAndTrust(findings.target, setting), lacking };
}

function whoSigned(chain: readonly Certificate[]): string {
  const product = interceptorOf(chain);
  if (product) return `By the issuer's name, ${product} re-signs this traffic: a company proxy or an antivirus.`;
  if (chain.length === 1 && chain.every(isRoot)) return 'The certificate is self-signed: no CA vouches for it.';
  return isFromPublicCA(chain)
    ? 'It looks like a public CA, which Mozilla has dropped or has only just added: update @x/fallback.'
    : 'This is a private CA, or a company proxy or antivirus that re-signs traffic.';
}

/** A leaf alone most often lacks its intermediate, though a private root may have issued it directly. */
function isIncomplete(chain: readonly Certificate[], { stranded }: Findings): boolean {
  return chain.length === 1 && !chain.every(isRoot) && stranded === undefined && interceptorOf(chain) === undefined;
}

function lackOfIssuer({ target }: Findings): string {
  return typeof target === 'string'
    ? "The file lacks the issuer's certificate: add it after the leaf."
    : MISSING_INTERMEDIATE;
}

/** Why the chain reaches no good root. The operator's own file comes first, where it has a part in that. */
function whyNoRoot(error: VerifyError, chain: readonly Certificate[], findings: Findings, setting: Setting): string {
  if (error.code === 'ERR_EXPIRED') return 'The root that you trust has expired: its current one must take its place.';
  if (findings.stranded !== undefined) return 'Node needs the root as well.';
  const isBroken = setting.warnings.some(({ kind }) => kind === 'extra-file');
  const isAlsoIncomplete = chain.some(
    (each) => !isRoot(each) && !isAmong(findings.given, each) && isAmong(findings.fetched, each),
  );
  const also = isAlsoIncomplete ? ' The server also leaves out its intermediate, which Node does not fetch.' : '';
  const cause = isIncomplete(chain, findings) ? lackOfIssuer(findings) : whoSigned(chain) + also;
  return isBroken ? `Correct NODE_EXTRA_CA_CERTS first, if it was meant for this: see the warning. ${cause}` : cause;
}

function confirm(lacking: readonly Certificate[]): string | undefined {
  const root = lacking.find(isRoot);
  const fingerprint = root && `${quote(root.label)} (SHA-256 ${formatFingerprint(root.sha256)})`;
  return fingerprint && `Confirm the fingerprint of ${fingerprint} with whoever runs the network.`;
}

function remedyWith(mend: Mend, lead: string, findings: Findings, setting: Setting): Remedy {
  const { place, lacking, obstacle } = mend;
  const inSystem = "The system's store has what the chain lacks, which is why other programs connect; Node's does not.";
  const found = {
    'extra-file': 'NODE_EXTRA_CA_CERTS has what the chain lacks, but not in a form that Node reads.',
    node: 'Mozilla has dropped the root, which this Node still has: the site needs a certificate from another CA. If the root is a new one instead, update @x/fallback.',
    'system-in-reach': `${lead} ${inSystem}`,
    system: `${lead} ${inSystem}`,
    chain: lead,
  }[place];
  if (obstacle) return advice(found, `Trusting it would not be enough: ${obstacle.message}`, cureFor(obstacle.code));
  if (place === 'node') return advice(found);
  if (place === 'system-in-reach' && setting.check.save === undefined) {
    return { cure: `${found} Have Node use it:`, commands: ['node --use-system-ca app.js'], lacking };
  }
  const step =
    place === 'chain' ? `${confirm(lacking)} If it is theirs, --save it and` : 'Use --save to get it as PEM, and';
  return { cure: `${found} ${step} ${NAME_THE_ROOT}:`, commands: saveAndTrust(findings.target, setting), lacking };
}

/** Nothing at hand mends the chain, which ends where `chain` does. */
function remedyWithout(chain: readonly Certificate[], lead: string, findings: Findings): Remedy {
  const isBarred = findings.error?.message.includes('private addresses are not allowed');
  const retry = isBarred && 'With --allow-private-addresses, x-verify can fetch the issuer and tell more.';
  if (isIncomplete(chain, findings)) {
    const otherwise = `If the issuer is the root of a private CA, a company proxy or an antivirus, ${NAME_THE_ROOT}.`;
    return advice(lead, otherwise, retry);
  }
  const getRoot = `Get the root from whoever runs the network or the CA, as PEM, and ${NAME_THE_ROOT}.`;
  return advice(lead, getRoot, 'If the issuer is not a root, the chain lacks another intermediate.', retry);
}

/** `chain` goes as far up as issuers could be found. */
export async function remedyFor(
  error: VerifyError,
  chain: readonly Certificate[],
  findings: Findings,
  setting: Setting,
): Promise<Remedy> {
  const { code } = error;
  const isAboutDates = setting.check.time === undefined && (code === 'ERR_EXPIRED' || code === 'ERR_NOT_YET_VALID');
  const clock = isAboutDates ? clockFault(findings.time, chain) : undefined;
  if (clock)
    return advice(clock, 'Set the clock, and have it kept by NTP. If it is right, the certificate is at fault.');
  if (isBlockedIssuer(error)) return advice(BLOCKED_INTERMEDIATE, 'If it has none, the site needs another CA.');
  if (!mayLackRoot(error, findings)) return advice(cureFor(code));

  if (setting.check.roots.length > 0 && reachesMozilla(findings, setting)) {
    return advice("The chain ends at one of Mozilla's roots, and --roots leaves those out. Check without it.");
  }

  const mend = await findMend(error, findings, setting);
  const lead = whyNoRoot(error, mend?.chain ?? chain, findings, setting);
  if (mend) return remedyWith(mend, lead, findings, setting);
  if (code === 'ERR_UNKNOWN_ISSUER') return remedyWithout(chain, lead, findings);
  if (code === 'ERR_EXPIRED') return advice(lead, `Get it from whoever runs the CA, and ${NAME_THE_ROOT}.`);
  return advice(cureFor(code));
}
