// Turns findings into a report. This shape is what --json prints.
import type { ErrorCode } from '../errors.js';
import type { OnlineStatus } from '../net/online-status.js';
import type { Constraint } from '../path/root.js';
import type { StapleStatus } from '../revocation/ocsp-status.js';
import { leafOf } from '../tls/peer.js';
import type { Certificate } from '../x509/certificate.js';
import { formatTime, quote } from '../x509/printable.js';
import { askCache, type CacheAnswer } from './cache.js';
import { type Remedy, remedyFor, remedyForFetched } from './diagnosis.js';
import { examine, type Findings } from './examine.js';
import { isAmong, likelyChain } from './lineage.js';
import { explainDifference, nodeMessage } from './node-verdict.js';
import { outlookOf } from './outlook.js';
import { type Saved, save } from './save.js';
import type { Setting, Warning } from './setting.js';
import { nameOfTarget, type Target } from './targets.js';

export interface Entry extends Pick<Certificate, 'label' | 'subject' | 'issuer' | 'sha256' | 'pem'> {
  readonly source: 'sent' | 'file' | 'fetched' | 'store';
  readonly notBefore: string;
  readonly notAfter: string;
  readonly constraints: readonly Constraint[];
}

export interface NodeVerdict {
  readonly version: string;
  readonly trusted: boolean;
  /** Node's own code and text. */
  readonly code: string | null;
  readonly message: string | null;
  /** Why it is not our verdict, if it is not. */
  readonly difference: string | null;
  readonly commands: readonly string[];
}

export interface Report {
  readonly target: string;
  /** Null if no name was checked. */
  readonly host: string | null;
  readonly time: string;
  readonly trusted: boolean;
  /** From the leaf upwards, as far as it goes. */
  readonly chain: readonly Entry[];
  /** The name of the issuer that could not be found. */
  readonly missingIssuer: string | null;
  /** Sent or in the file, but not in the chain. */
  readonly unused: readonly Entry[];
  readonly staple: { readonly status: StapleStatus['status']; readonly detail: string } | null;
  /** Null where the chain is not valid, and so nobody was asked. */
  readonly crlite: CacheAnswer | null;
  readonly online: OnlineStatus | null;
  readonly warnings: readonly Warning[];
  /** Null for a file. */
  readonly node: NodeVerdict | null;
  readonly error: (Failure & Pick<Remedy, 'cure' | 'commands'>) | null;
  readonly saved: Saved | null;
}

interface Failure {
  readonly code: ErrorCode;
  readonly message: string;
}

export function hasPassed({ trusted, warnings }: Report): boolean {
  return trusted && !warnings.some(({ kind }) => kind === 'expires-soon');
}

function entryOf(certificate: Certificate, source: Entry['source'], constraints: readonly Constraint[] = []): Entry {
  const { label, subject, issuer, sha256, pem } = certificate;
  const [notBefore, notAfter] = [formatTime(+certificate.notBefore), formatTime(+certificate.notAfter)];
  return { source, label, subject, issuer, sha256, notBefore, notAfter, constraints, pem };
}

function describeChain(
  chain: readonly Certificate[],
  findings: Findings,
): Pick<Report, 'chain' | 'missingIssuer' | 'unused'> {
  const { target, roots, given, fetched } = findings;
  const givenAs = typeof target === 'string' ? 'file' : 'sent';
  const top = chain.at(-1);
  const constraints = top && roots.constraintsOf(top);
  const describe = (certificate: Certificate): Entry => {
    if (certificate === top && constraints !== undefined) return entryOf(certificate, 'store', constraints);
    if (isAmong(given, certificate)) return entryOf(certificate, givenAs);
    return entryOf(certificate, isAmong(fetched, certificate) ? 'fetched' : 'store');
  };
  return {
    chain: chain.map(describe),
    missingIssuer: top && !top.isSelfIssued && constraints === undefined ? top.issuer : null,
    unused: given.filter((each) => !isAmong(chain, each)).map((each) => entryOf(each, givenAs)),
  };
}

function describeStaple(found: StapleStatus): string {
  if (found.status === 'invalid') return found.problem;
  return found.status === 'good' ? `until ${formatTime(found.until)}` : `since ${formatTime(found.since)}`;
}

/** A chain that is valid only with what was fetched fails in Node, and that is what people come here to learn. */
async function failureOf(
  chain: readonly Certificate[],
  entries: readonly Entry[],
  findings: Findings,
  setting: Setting,
): Promise<(Failure & Remedy) | undefined> {
  const { error, unaided } = findings;
  if (error) return { code: error.code, message: error.message, ...(await remedyFor(error, chain, findings, setting)) };
  const fetched = entries.filter(({ source }) => source === 'fetched').map(({ label }) => quote(label));
  if (fetched.length === 0) return undefined;
  const message = `The chain is valid only with ${fetched.join(' and ')}, which had to be fetched.`;
  const failure: Failure =
    unaided?.code === 'ERR_REVOKED'
      ? { code: unaided.code, message: `${unaided.message} ${message}` }
      : { code: 'ERR_UNKNOWN_ISSUER', message };
  return { ...failure, ...remedyForFetched(chain, findings, setting) };
}

/** Examines a target, and writes the file that --save asks for. */
export async function reportOn(target: Target, setting: Setting): Promise<Report> {
  const { check } = setting;
  const findings = await examine(target, setting);
  const { host, time, roots, given, fetched, known, staple, online = null, node } = findings;
  const chain = findings.chain ?? likelyChain(leafOf(given), roots.certificates(), [...given, ...known, ...fetched]);
  const drawn = describeChain(chain, findings);
  const failure = await failureOf(chain, drawn.chain, findings, setting);
  const difference = explainDifference(failure?.code, findings, setting);
  return {
    target: nameOfTarget(target),
    host,
    time: formatTime(+time),
    trusted: failure === undefined,
    ...drawn,
    staple: staple ? { status: staple.status, detail: describeStaple(staple) } : null,
    crlite: findings.chain ? askCache(setting.cache, chain) : null,
    online,
    warnings: [...setting.warnings, ...findings.remarks, ...outlookOf(findings, check.expiresWithin)],
    node: node
      ? {
          version: process.version,
          ...node,
          message: nodeMessage(node.code),
          difference: difference?.cure ?? null,
          commands: difference?.commands ?? [],
        }
      : null,
    error: failure
      ? { code: failure.code, message: failure.message, cure: failure.cure, commands: failure.commands }
      : null,
    saved: check.save === undefined ? null : await save(check.save, (failure ?? difference)?.lacking ?? []),
  };
}
