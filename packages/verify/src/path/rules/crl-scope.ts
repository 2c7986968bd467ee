// Which CRLs speak of a certificate: RFC 5280 §6.3.3 (b) to (d).
import type { Crl } from '../../x509/crl.js';
import { ALL_REASONS, type DistributionPoint } from '../../x509/distribution-point.js';
import { OID } from '../../x509/extension-list.js';
import { type Fields, isCA } from '../../x509/fields.js';
import { directoryName, type GeneralName } from '../../x509/general-name.js';
import type { Budget } from '../budget.js';

/** The reasons for revocation for which a CRL covers a certificate. None, if it is out of scope. */
export function reasonsCovered(crl: Crl, certificate: Fields, budget: Budget): number[] {
  const { scope } = crl;
  if (scope?.onlyAttributeCertificates || (isCA(certificate) ? scope?.onlyLeaves : scope?.onlyCAs)) return [];
  const reasons = distributionPointsOf(certificate)
    .filter((point) => isIssuerFor(crl, point, certificate, budget) && isPublishedAt(crl, point, budget))
    .flatMap((point) => point.reasons);
  return (scope?.reasons ?? ALL_REASONS).filter((reason) => reasons.includes(reason));
}

/** The end of §6.3.3: besides the points that a certificate lists, there is always its issuer. */
function distributionPointsOf({ issuer, known }: Fields): DistributionPoint[] {
  const names = [directoryName(issuer), ...(known.issuerAltNames ?? [])];
  return [...(known.distributionPoints ?? []), { names, reasons: ALL_REASONS, crlIssuer: undefined }];
}

/** (b)(1) */
function isIssuerFor(crl: Crl, { crlIssuer }: DistributionPoint, certificate: Fields, budget: Budget): boolean {
  budget.spend('comparisons');
  if (crlIssuer === undefined) return crl.issuer.key === certificate.issuer.key;
  return crl.scope?.isIndirect === true && share([directoryName(crl.issuer)], crlIssuer, budget);
}

/** (b)(2)(i) */
function isPublishedAt({ scope }: Crl, point: DistributionPoint, budget: Budget): boolean {
  return scope?.names === undefined || share(scope.names, point.names ?? point.crlIssuer ?? [], budget);
}

function share(some: readonly GeneralName[], others: readonly GeneralName[], budget: Budget): boolean {
  budget.spend('comparisons', some.length * others.length);
  // Of an other name only the type is kept, which is not enough to call two the same.
  return some.some((a) => a.type !== 'other' && others.some((b) => a.type === b.type && a.value === b.value));
}

/** (c) and §5.2.4: the same issuer, key and scope; built on this CRL or an earlier one; and later than it. */
export function updates(delta: Crl, complete: Crl): boolean {
  if (delta.deltaBase === undefined || delta.number === undefined || complete.number === undefined) return false;
  const agreeOn = (oid: string): boolean =>
    delta.extensions.get(oid)?.wrapper.text('hex') === complete.extensions.get(oid)?.wrapper.text('hex');
  return (
    delta.issuer.key === complete.issuer.key &&
    agreeOn(OID.issuingDistributionPoint) &&
    agreeOn(OID.authorityKeyIdentifier) &&
    delta.deltaBase <= complete.number &&
    complete.number < delta.number
  );
}
