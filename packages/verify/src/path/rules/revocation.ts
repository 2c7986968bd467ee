// CRL validation: RFC 5280 §6.3. Every CRL that applies is read, so their order cannot hide a revocation.
import type { VerifyError } from '../../errors.js';
import { type Entry, entriesOf } from '../../revocation/crl-entries.js';
import type { Crl } from '../../x509/crl.js';
import { ALL_REASONS } from '../../x509/distribution-point.js';
import { extensionName, OID } from '../../x509/extension-list.js';
import type { Fields } from '../../x509/fields.js';
import { formatName } from '../../x509/name.js';
import { formatTime, quote } from '../../x509/printable.js';
import type { PublicKey } from '../../x509/public-key.js';
import { isAcceptable, strengthOfSignature } from '../../x509/strength.js';
import type { Context, Path } from '../context.js';
import { failure } from '../failure.js';
import type { Settings } from '../options.js';
import { reasonsCovered, updates } from './crl-scope.js';
import { type FindSignerPath, findCrlKey, isCrlSignedBy } from './crl-signer.js';

/** §5.3.1 */
const REASONS = [
  'unspecified',
  'keyCompromise',
  'cACompromise',
  'affiliationChanged',
  'superseded',
  'cessationOfOperation',
  'certificateHold',
  undefined,
  'removeFromCRL',
  'privilegeWithdrawn',
  'aACompromise',
];

const CRL_EXTENSIONS: readonly string[] = [
  OID.authorityKeyIdentifier,
  OID.issuerAltName,
  OID.cRLNumber,
  OID.deltaCRLIndicator,
  OID.issuingDistributionPoint,
];

export function checkRevocation(path: Path, context: Context, findSignerPath: FindSignerPath): void {
  const unknown = firstUnknown(path, context, findSignerPath);
  if (unknown === undefined || context.seeksOnlyRevocations) return;
  // A caller may tolerate an unknown status, so it must not hide what a CRL says whose own signer's status is unknown.
  if (context.pendingSigners.length === 0)
    firstUnknown(path, { ...context, seeksOnlyRevocations: true }, findSignerPath);
  throw unknown;
}

/** Throws if any certificate is revoked. Otherwise gives the error for the highest whose status is unknown. */
function firstUnknown(path: Path, context: Context, findSignerPath: FindSignerPath): VerifyError | undefined {
  const { crls } = context.settings;
  if (crls === undefined) return undefined;
  let unknown: VerifyError | undefined;
  // From the top, so that a revoked CA is the one that is named.
  for (const certificate of path.chain.slice(0, -1).reverse()) {
    const keyOf = (crl: Crl): PublicKey | undefined => findCrlKey(crl, certificate, path, context, findSignerPath);
    context.budget.spend('comparisons', crls.length);
    const possible = crls.filter(({ issuer, scope }) => issuer.key === certificate.issuer.key || scope?.isIndirect);
    const obstacle = checkStatus(certificate, possible, context, keyOf);
    if (obstacle !== undefined) unknown ??= statusUnknown(certificate, obstacle);
  }
  return unknown;
}

/** Throws if the certificate is revoked. Otherwise gives what stands in the way of knowing that it is not. */
function checkStatus(
  certificate: Fields,
  crls: readonly Crl[],
  context: Context,
  keyOf: (crl: Crl) => PublicKey | undefined,
): string | undefined {
  const { settings, budget } = context;
  const covered = new Set<number>();
  let obstacle: string | undefined;

  for (const crl of crls) {
    const reasons = reasonsCovered(crl, certificate, budget);
    const isDelta = crl.deltaBase !== undefined;
    // On its own, a delta can only revoke.
    if (reasons.length === 0 || (isDelta && entriesOf(crl).find(certificate) === undefined)) continue;
    const key = keyOf(crl);
    const flaw = key ? flawIn(crl, settings) : 'is not signed by a valid certificate that may sign CRLs';
    const entry = flaw === undefined ? entriesOf(crl).find(certificate) : undefined;
    if (entry && isForGood(entry, settings.time)) throw revoked(certificate, entry);
    if (isDelta) continue;

    const delta = key && newestDelta(crl, key, context);
    const problem = flaw ?? staleness(delta ?? crl, settings.time);
    if (problem !== undefined) {
      obstacle ??= `the CRL of ${quote(formatName(crl.issuer))} ${problem}`;
      continue;
    }
    // (i) to (k): on a hold, the delta has the last word.
    const latest = (delta && entriesOf(delta).find(certificate)) ?? entry;
    if (latest && reasonOf(latest) !== 'removeFromCRL') throw revoked(certificate, latest);
    for (const reason of reasons) covered.add(reason);
  }

  if (covered.size === ALL_REASONS.length) return undefined;
  return obstacle ?? (covered.size > 0 ? 'the CRLs cover only some reasons for revocation' : 'no CRL covers it');
}

function statusUnknown(certificate: Fields, obstacle: string): VerifyError {
  const cure = `Supply a current CRL for what ${quote(formatName(certificate.issuer))} issues.`;
  return failure('ERR_REVOCATION_UNKNOWN', certificate, `may have been revoked: ${obstacle}. ${cure}`);
}

function reasonOf({ reason }: Entry): string {
  return REASONS[reason] ?? `reason ${reason}`;
}

/** §5.3.1: only a hold can be lifted. Any other revocation stands, however old the CRL that tells of it. */
function isForGood(entry: Entry, time: number | null): boolean {
  return !['certificateHold', 'removeFromCRL'].includes(reasonOf(entry)) && entry.date <= (time ?? Infinity);
}

function revoked(certificate: Fields, entry: Entry): VerifyError {
  const fact = `was revoked on ${formatTime(entry.date)} (${reasonOf(entry)})`;
  return failure('ERR_REVOKED', certificate, `${fact}. It must be replaced.`);
}

/** (c) and (h) */
function newestDelta(complete: Crl, key: PublicKey, context: Context): Crl | undefined {
  const { crls = [], time } = context.settings;
  context.budget.spend('comparisons', crls.length);
  return crls
    .filter((delta) => updates(delta, complete) && staleness(delta, time) === undefined)
    .sort((a, b) => Number((b.number ?? 0n) - (a.number ?? 0n)))
    .find((delta) => isCrlSignedBy(delta, key, context) && flawIn(delta, context.settings) === undefined);
}

/** (a) */
function staleness({ thisUpdate, nextUpdate }: Crl, time: number | null): string | undefined {
  if (nextUpdate === undefined) return 'does not say how long it holds';
  if (time === null || time > nextUpdate) return `was due to be replaced on ${formatTime(nextUpdate)}`;
  return time < thisUpdate ? `holds only from ${formatTime(thisUpdate)}` : undefined;
}

/** §5.2 and §5.3: what makes a well-signed CRL unusable. */
function flawIn(crl: Crl, { strict, legacyAlgorithms }: Settings): string | undefined {
  if (!isAcceptable(strengthOfSignature(crl.signatureAlgorithm), legacyAlgorithms)) {
    return `is signed with ${crl.signatureAlgorithm.name}, which is too weak`;
  }
  if (strict && crl.extensions.get(OID.cRLNumber)?.critical !== false) return 'needs a non-critical cRLNumber';
  const unknown =
    [...crl.extensions.values()].find(({ oid, critical }) => critical && !CRL_EXTENSIONS.includes(oid))?.oid ??
    entriesOf(crl).unknownCritical;
  return (
    unknown && `has the critical extension ${extensionName(unknown) ?? unknown}, which does not belong or is unknown`
  );
}
