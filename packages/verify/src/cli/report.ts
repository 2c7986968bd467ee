// Turns findings into a report. This shape is what --json prints.
import type { ErrorCode } from '../errors.js';
import type { Constraint } from '../path/root.js';
import type { StapleStatus } from '../revocation/ocsp-status.js';
import { leafOf } from '../tls/peer.js';
import type { Certificate } from '../x509/certificate.js';
import { formatTime, quote } from '../x509/printable.js';
import { cureFor, MISSING_INTERMEDIATE } from './cures.js';
import type { Findings } from './examine.js';
import { isSame, likelyChain } from './lineage.js';

export interface Entry extends Pick<Certificate, 'label' | 'subject' | 'issuer' | 'sha256'> {
  readonly source: 'sent' | 'file' | 'fetched' | 'store';
  readonly notBefore: string;
  readonly notAfter: string;
  readonly constraints: readonly Constraint[];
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
  readonly error: { readonly code: ErrorCode; readonly message: string; readonly cure: string } | null;
}

function entryOf(certificate: Certificate, source: Entry['source'], constraints: readonly Constraint[] = []): Entry {
  const { label, subject, issuer, sha256, notBefore, notAfter } = certificate;
  return {
    source,
    label,
    subject,
    issuer,
    sha256,
    notBefore: formatTime(+notBefore),
    notAfter: formatTime(+notAfter),
    constraints,
  };
}

function describeStaple(found: StapleStatus): string {
  if (found.status === 'invalid') return found.problem;
  return found.status === 'good' ? `until ${formatTime(found.until)}` : `since ${formatTime(found.since)}`;
}

/** A chain that is valid only with what was fetched fails in Node, and that is what people come here to learn. */
function failureOf(findings: Findings, chain: readonly Certificate[], entries: readonly Entry[]): Report['error'] {
  const { error, isServer } = findings;
  if (error !== undefined)
    return { code: error.code, message: error.message, cure: cureFor(error.code, chain, isServer) };
  const fetched = entries.filter(({ source }) => source === 'fetched').map(({ label }) => quote(label));
  if (fetched.length === 0) return null;
  const message = `The chain is valid only with ${fetched.join(' and ')}, which had to be fetched.`;
  return { code: 'ERR_UNKNOWN_ISSUER', message, cure: MISSING_INTERMEDIATE };
}

export function createReport(findings: Findings): Report {
  const { target, host, roots, given, fetched, staple } = findings;
  const chain = findings.chain ?? likelyChain(leafOf(given), roots.certificates(), [...given, ...fetched]);
  const givenAs = findings.isServer ? 'sent' : 'file';
  const entries = chain.map((certificate, index) => {
    const constraints = index === chain.length - 1 ? roots.constraintsOf(certificate) : undefined;
    if (constraints !== undefined) return entryOf(certificate, 'store', constraints);
    return entryOf(certificate, given.some((each) => isSame(each, certificate)) ? givenAs : 'fetched');
  });
  const top = chain.at(-1);
  const error = failureOf(findings, chain, entries);
  return {
    target,
    host,
    time: formatTime(+findings.time),
    trusted: error === null,
    chain: entries,
    missingIssuer: top && !top.isSelfIssued && entries.at(-1)?.source !== 'store' ? top.issuer : null,
    unused: given.filter((each) => !chain.some((used) => isSame(used, each))).map((each) => entryOf(each, givenAs)),
    staple: staple ? { status: staple.status, detail: describeStaple(staple) } : null,
    error,
  };
}
