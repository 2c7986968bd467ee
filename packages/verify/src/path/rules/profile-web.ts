// The rules of the CA/Browser Forum's Baseline Requirements that can be told from the path alone.
import { OID } from '../../x509/extension-list.js';
import { isCA, isSelfIssued } from '../../x509/fields.js';
import { quote } from '../../x509/printable.js';
import { criticality, type ProfileRule } from './profile-rule.js';
import { ANY_PURPOSE } from './purpose.js';

/** §7.1.1 */
const isVersion3: ProfileRule = ({ version }) => version !== 3 && `it is version ${version}, not 3`;

/** §6.1.5 */
const hasAllowedKey: ProfileRule = ({ publicKey: { type, bits, description } }) => {
  const isAllowed = type === 'rsa' ? bits >= 2048 && bits % 8 === 0 : ['P-256', 'P-384', 'P-521'].includes(description);
  return !isAllowed && `its key is ${description}`;
};

/** §7.1.3.2 */
const hasAllowedSignature: ProfileRule = ({ signatureAlgorithm: { name } }, { isAnchor }) =>
  !isAnchor && !/^(?:RSA|RSA-PSS|ECDSA)-SHA(?:256|384|512)$/.test(name) && `it is signed with ${name}`;

/** §7.1.2.1.2 and §7.1.2.1.3 */
const isPlainRoot: ProfileRule = (certificate, { isLeaf, isAnchor }) => {
  if (isLeaf || !isAnchor || !isSelfIssued(certificate)) return false;
  const { extendedKeyUsage, authorityKey, subjectKeyId } = certificate.known;
  if (extendedKeyUsage !== undefined) return 'a root must not have extendedKeyUsage';
  const isOwnKeyId = authorityKey === undefined || (authorityKey.id === subjectKeyId && !authorityKey.namesCertificate);
  return !isOwnKeyId && "a root's authorityKeyIdentifier must be its subjectKeyIdentifier and nothing else";
};

/** §7.1.2.7.6, §7.1.2.7.8 and §7.1.2.7.10 */
const isPlainLeaf: ProfileRule = (certificate, { isLeaf }) => {
  if (!isLeaf) return false;
  if (isCA(certificate)) return 'a leaf must not be a CA';
  if (criticality(certificate, OID.extendedKeyUsage) !== false) return 'a leaf needs a non-critical extendedKeyUsage';
  return certificate.known.extendedKeyUsage?.includes(ANY_PURPOSE) && 'a leaf must not have anyExtendedKeyUsage';
};

/** §7.1.2.7.12 */
const namesItsServer: ProfileRule = (certificate, { isLeaf, settings }) => {
  if (!isLeaf || settings.purpose !== 'serverAuth') return false;
  const isCritical = criticality(certificate, OID.subjectAltName);
  if (isCritical === undefined) return 'a server needs a subjectAltName';
  return isCritical && certificate.subject.key !== '' && 'subjectAltName is critical though there is a subject';
};

/** §3.2.2.6, for the suffixes that need no list: the top-level domains. */
const hasNoWildcardOnTld: ProfileRule = ({ known }) => {
  const wildcard = known.altNames?.find(({ type, value }) => type === 'dns' && /^\*\.[^.]*$/.test(value));
  return wildcard && `the wildcard ${quote(wildcard.value)} covers a top-level domain`;
};

export const WEB_RULES: readonly ProfileRule[] = [
  isVersion3,
  hasAllowedKey,
  hasAllowedSignature,
  isPlainRoot,
  isPlainLeaf,
  namesItsServer,
  hasNoWildcardOnTld,
];
