// CRL validation: RFC 5280 §6.3. Every CRL that applies is read, so their order cannot hide a revocation.
import { type VerifyError, within } from '../../errors.js';
import { type Crl, type Entry, type Search, searchCrl } from '../../x509/crl.js';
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
import { type FindSignerPath, findCrlKey } from './crl-signer.js';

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
  const { crls } = context.settings;
  if (crls === undefined) return;
  // From the top, so that a CA is known to be good before its CRL is believed.
  for (const certificate of path.chain.slice(0, -1).reverse()) {
    checkStatus(certificate, crls, context, (crl) => findCrlKey(crl, certificate, path, context, findSignerPath));
  }
}

function checkStatus(
  certificate: Fields,
  crls: readonly Crl[],
  context: Context,
  keyOf: (crl: Crl) => PublicKey | undefined,
): void {
  const { settings, budget } = context;
  const covered = new Set<number>();
  let obstacle: string | undefined;

  for (const crl of crls) {
    const reasons = reasonsCovered(crl, certificate, budget);
    const isDelta = crl.deltaBase !== undefined;
    // On its own, a delta can only revoke.
    if (reasons.length === 0 || (isDelta && search(crl, certificate).entry === undefined)) continue;
    const key = keyOf(crl);
    const flaw = key ? flawIn(crl, certificate, settings) : 'is not signed by a valid certificate that may sign CRLs';
    const entry = flaw === undefined ? search(crl, certificate).entry : undefined;
    if (entry && isForGood(entry, settings.time)) throw revoked(certificate, entry);
    if (isDelta) continue;

    const delta = key && newestDelta(crl, key, certificate, context);
    const problem = flaw ?? staleness(delta ?? crl, settings.time);
    if (problem !== undefined) {
      obstacle ??= `the CRL of ${quote(formatName(crl.issuer))} ${problem}`;
      continue;
    }
    // (i) to (k): on a hold, the delta has the last word.
    const latest = (delta && search(delta, certificate).entry) ?? entry;
    if (latest && reasonOf(latest) !== 'removeFromCRL') throw revoked(certificate, latest);
    for (const reason of reasons) covered.add(reason);
  }

  if (covered.size < ALL_REASONS.length) {
    obstacle ??= covered.size > 0 ? 'the CRLs cover only some reasons for revocation' : 'no CRL covers it';
    const cure = `Supply a current CRL for what ${quote(formatName(certificate.issuer))} issues.`;
    throw failure('ERR_REVOCATION_UNKNOWN', certificate, `may have been revoked: ${obstacle}. ${cure}`);
  }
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
function newestDelta(complete: Crl, key: PublicKey, certificate: Fields, context: Context): Crl | undefined {
  const { crls = [], time } = context.settings;
  context.budget.spend('comparisons', crls.length);
  return crls
    .filter((delta) => updates(delta, complete) && staleness(delta, time) === undefined)
    .sort((a, b) => Number((b.number ?? 0n) - (a.number ?? 0n)))
    .find((delta) => context.isSignedBy(delta, key) && flawIn(delta, certificate, context.settings) === undefined);
}

/** (a) */
function staleness({ thisUpdate, nextUpdate }: Crl, time: number | null): string | undefined {
  if (nextUpdate === undefined) return 'does not say how long it holds';
  if (time === null || time > nextUpdate) return `was due to be replaced on ${formatTime(nextUpdate)}`;
  return time < thisUpdate ? `holds only from ${formatTime(thisUpdate)}` : undefined;
}

/** §5.2 and §5.3: what makes a well-signed CRL unusable. */
function flawIn(crl: Crl, certificate: Fields, { strict, legacyAlgorithms }: Settings): string | undefined {
  if (!isAcceptable(strengthOfSignature(crl.signatureAlgorithm), legacyAlgorithms)) {
    return `is signed with ${crl.signatureAlgorithm.name}, which is too weak`;
  }
  if (strict && crl.extensions.get(OID.cRLNumber)?.critical !== false) return 'needs a non-critical cRLNumber';
  const unknown =
    [...crl.extensions.values()].find(({ oid, critical }) => critical && !CRL_EXTENSIONS.includes(oid))?.oid ??
    search(crl, certificate).unknownCritical;
  return (
    unknown && `has the critical extension ${extensionName(unknown) ?? unknown}, which does not belong or is unknown`
  );
}

/** A long CRL is read once for a certificate, however many paths hold it. CRLs live for one call. */
const searches = new WeakMap<Crl, Map<Fields, Search>>();

function search(crl: Crl, certificate: Fields): Search {
  const earlier = searches.get(crl) ?? new Map<Fields, Search>();
  const place = (): string => `The entries of the CRL of ${quote(formatName(crl.issuer))}`;
  const result = earlier.get(certificate) ?? within(place, () => searchCrl(crl, certificate));
  searches.set(crl, earlier.set(certificate, result));
  return result;
}
