import { extensionName, OID } from '../../x509/extension-list.js';
import type { Fields } from '../../x509/fields.js';
import type { Context, Path } from '../context.js';
import { failure } from '../failure.js';
import type { Settings } from '../options.js';

/** The extensions that some rule enforces. */
const ENFORCED: ReadonlySet<string> = new Set([
  OID.basicConstraints,
  OID.keyUsage,
  OID.extendedKeyUsage,
  OID.subjectAltName,
  OID.nameConstraints,
  OID.certificatePolicies,
  OID.policyMappings,
  OID.policyConstraints,
  OID.inhibitAnyPolicy,
]);

function isHandled(oid: string, { crls, handledExtensions }: Settings): boolean {
  return (
    ENFORCED.has(oid) || handledExtensions.includes(oid) || (oid === OID.cRLDistributionPoints && crls !== undefined)
  );
}

/** RFC 5280 §4.2.1.4: who cannot interpret a critical certificatePolicies, qualifiers included, must refuse it. */
function checkQualifiers(certificate: Fields, { checkPolicies, handledExtensions }: Settings): void {
  const { unknownQualifier } = certificate.known;
  if (unknownQualifier === undefined || !checkPolicies || handledExtensions.includes(OID.certificatePolicies)) return;
  const problem = `has a critical certificatePolicies with the unknown qualifier ${unknownQualifier}`;
  const cure = `If you check it yourself, list ${OID.certificatePolicies} in handledExtensions.`;
  throw failure('ERR_UNHANDLED_CRITICAL_EXTENSION', certificate, `${problem}. ${cure}`);
}

/** RFC 5280 §6.1.4 (o) and §6.1.5 (f), and for the anchor too. */
export function checkCriticalExtensions({ chain }: Path, { settings, budget }: Context): void {
  for (const certificate of chain) {
    budget.spend('comparisons', certificate.extensions.size);
    checkQualifiers(certificate, settings);
    for (const { oid, critical } of certificate.extensions.values()) {
      if (!critical || isHandled(oid, settings)) continue;
      const problem = `has the critical extension ${extensionName(oid) ?? oid}, which nothing here enforces`;
      const cure = `If you check it yourself, list ${oid} in handledExtensions.`;
      throw failure('ERR_UNHANDLED_CRITICAL_EXTENSION', certificate, `${problem}. ${cure}`);
    }
  }
}
