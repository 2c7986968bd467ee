// The rules of RFC 5280 §4 for issuers.
import { extensionName, OID } from '../../x509/extension-list.js';
import { isCA, isSelfIssued } from '../../x509/fields.js';
import { formatGeneralName, type GeneralName } from '../../x509/general-name.js';
import { endsInNumber, isDnsPattern } from '../../x509/name-syntax.js';
import { quote } from '../../x509/printable.js';
import { criticality, type ProfileRule } from './profile-rule.js';
import { FORMS } from './subtrees.js';

/** §4.1. A root is exempt: several of Mozilla's have the serial number zero, and nothing rests on it. */
const isWellEncoded: ProfileRule = ({ warnings }, { isLeaf, isAnchor }) => (isLeaf || !isAnchor) && warnings[0];

/** §4.1.2.4 and §4.1.2.6 */
const hasNames: ProfileRule = (certificate) => {
  if (certificate.issuer.key === '') return 'its issuer is empty';
  if (certificate.subject.key !== '') return false;
  if (isCA(certificate)) return 'it is a CA with an empty subject';
  return !criticality(certificate, OID.subjectAltName) && 'an empty subject needs a critical subjectAltName';
};

/** §4.2.1.1 and §4.2.1.2 */
const hasKeyIdentifiers: ProfileRule = (certificate, { isAnchor }) => {
  const { authorityKey, subjectKeyId } = certificate.known;
  if (!authorityKey?.id && !(isAnchor && isSelfIssued(certificate))) return 'it has no authorityKeyIdentifier';
  return isCA(certificate) && !subjectKeyId && 'it is a CA with no subjectKeyIdentifier';
};

/** §4.2.1.3 and §4.2.1.9. An anchor may lack keyUsage, as §6.3.3 (f) foresees. */
const isMarkedAsIssuer: ProfileRule = (certificate, { isLeaf, isAnchor }) => {
  if (isLeaf) return false;
  if (!criticality(certificate, OID.basicConstraints)) return 'an issuer needs a critical basicConstraints';
  return !isAnchor && certificate.known.keyUsage === undefined && 'an issuer needs a keyUsage';
};

/** §4.2.1.3, §4.2.1.9 and §4.2.1.10 */
const leavesCAFieldsToCAs: ProfileRule = (certificate) => {
  const { keyUsage, basicConstraints, nameConstraints } = certificate.known;
  if (isCA(certificate)) return false;
  if (keyUsage?.includes('keyCertSign')) return 'only a CA may have keyCertSign';
  if (basicConstraints?.pathLength !== undefined) return 'only a CA may have a path length';
  return nameConstraints !== undefined && 'only a CA may have nameConstraints';
};

/** §4.2.1.10, §4.2.1.11 and §4.2.1.14. The Baseline Requirements (§7.1.2.5.2) excuse name constraints. */
const marksConstraintsCritical: ProfileRule = (certificate, { settings }) => {
  const oids = [
    OID.policyConstraints,
    OID.inhibitAnyPolicy,
    ...(settings.profile === 'web' ? [] : [OID.nameConstraints]),
  ];
  const lax = oids.find((oid) => criticality(certificate, oid) === false);
  return lax && `${extensionName(lax)} must be critical`;
};

/** §4.2.1.6: the preferred name syntax of RFC 1034 has no underscore, and no hyphen at the end of a label. */
function isWellFormed({ type, value }: GeneralName): boolean {
  if (type === 'dns') return isDnsPattern(value) && !/_|(?:^|\.)-|-(?:\.|$)/.test(value) && !endsInNumber(value);
  if (type === 'uri') return /^[a-z][a-z0-9+.-]*:[!-~]+$/i.test(value);
  return FORMS[type] === undefined || FORMS[type].name(value) !== undefined;
}

const hasWellFormedAltNames: ProfileRule = ({ known }) => {
  const malformed = known.altNames?.find((name) => !isWellFormed(name));
  return malformed && `the name ${quote(formatGeneralName(malformed))} is malformed`;
};

/** §4.2.1.10: a leading dot is for URIs and email. OpenSSL reads it in DNS names too, and so do we without `strict`. */
const hasPlainDnsConstraints: ProfileRule = ({ known }) => {
  const { permitted = [], excluded = [] } = known.nameConstraints ?? {};
  const dotted = [...permitted, ...excluded].find(({ type, value }) => type === 'dns' && value.startsWith('.'));
  return dotted && `the DNS name constraint ${quote(dotted.value)} starts with a dot`;
};

export const RFC_5280_RULES: readonly ProfileRule[] = [
  isWellEncoded,
  hasNames,
  hasKeyIdentifiers,
  isMarkedAsIssuer,
  leavesCAFieldsToCAs,
  marksConstraintsCritical,
  hasWellFormedAltNames,
  hasPlainDnsConstraints,
];
