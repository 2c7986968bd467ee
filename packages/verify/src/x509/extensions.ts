// The meaning of a certificate's extensions: RFC 5280 §4.2.
import type { DerReader } from '../der/reader.js';
import { constructed, primitive, Tag } from '../der/tags.js';
import { readCount, readNamedBits, readOid } from '../der/values.js';
import { VerifyError } from '../errors.js';
import { type DistributionPoint, readDistributionPoint } from './distribution-point.js';
import { type ExtensionList, extensionName, OID, readFlag } from './extension-list.js';
import { type GeneralName, readGeneralName, readGeneralNames } from './general-name.js';
import type { Name } from './name.js';

const KEY_USAGES = [
  'digitalSignature',
  'nonRepudiation',
  'keyEncipherment',
  'dataEncipherment',
  'keyAgreement',
  'keyCertSign',
  'cRLSign',
  'encipherOnly',
  'decipherOnly',
] as const;

export type KeyUsage = (typeof KEY_USAGES)[number];

export interface NameConstraints {
  readonly permitted: readonly GeneralName[];
  readonly excluded: readonly GeneralName[];
  /** Whether a subtree has a minimum above zero, or a maximum. RFC 5280 forbids both. */
  readonly hasDistances: boolean;
}

/** Each is undefined where the certificate lacks the extension. */
export interface KnownExtensions {
  readonly basicConstraints?: { readonly isCA: boolean; readonly pathLength?: number };
  readonly keyUsage?: readonly KeyUsage[];
  readonly extendedKeyUsage?: readonly string[];
  readonly altNames?: readonly GeneralName[];
  readonly nameConstraints?: NameConstraints;
  readonly policies?: readonly string[];
  /** The OID of a qualifier that we do not know, if certificatePolicies is critical. */
  readonly unknownQualifier?: string;
  readonly policyMappings?: readonly { readonly issuer: string; readonly subject: string }[];
  readonly policyConstraints?: { readonly requireExplicit?: number; readonly inhibitMapping?: number };
  readonly inhibitAnyPolicy?: number;
  readonly tlsFeatures?: readonly number[];
  /** Hex. */
  readonly subjectKeyId?: string;
  readonly authorityKey?: { readonly id?: string; readonly namesCertificate: boolean };
  readonly issuerAltNames?: readonly GeneralName[];
  readonly authorityInfo?: readonly { readonly method: string; readonly location: GeneralName }[];
  readonly distributionPoints?: readonly DistributionPoint[];
}

type Read<T> = (value: DerReader, warnings: string[]) => T;

export function readKnownExtensions(list: ExtensionList, issuer: Name, warnings: string[]): KnownExtensions {
  /** An extension that limits what the certificate can do: if it cannot be read, neither can the certificate. */
  function limit<T>(oid: string, tag: number, read: Read<T>, isHint = false): T | undefined {
    const extension = list.get(oid);
    if (extension === undefined) return undefined;
    try {
      const value = extension.wrapper.only(tag);
      if (value.length === 0 && oid !== OID.basicConstraints) warnings.push(`${extensionName(oid)} is empty`);
      return read(value, warnings);
    } catch (error) {
      if (!(error instanceof VerifyError)) throw error;
      const problem = `${extensionName(oid)} cannot be read (${error.message})`;
      if (!isHint || extension.critical) throw new VerifyError(error.code, problem);
      warnings.push(problem);
      return undefined;
    }
  }
  /** An extension that only helps to find something: unless it is critical, a broken one is a warning. */
  const hint = <T>(oid: string, tag: number, read: Read<T>): T | undefined => limit(oid, tag, read, true);

  const policies = limit(OID.certificatePolicies, Tag.sequence, (value) =>
    readPolicies(value, warnings, list.get(OID.certificatePolicies)?.critical === true),
  );
  return {
    basicConstraints: limit(OID.basicConstraints, Tag.sequence, readBasicConstraints),
    keyUsage: limit(OID.keyUsage, Tag.bitString, readKeyUsage),
    extendedKeyUsage: limit(OID.extendedKeyUsage, Tag.sequence, (value) => value.all(Tag.oid).map(readOid)),
    altNames: limit(OID.subjectAltName, Tag.sequence, readGeneralNames),
    nameConstraints: limit(OID.nameConstraints, Tag.sequence, readNameConstraints),
    policies: policies?.oids,
    unknownQualifier: policies?.unknownQualifier,
    policyMappings: limit(OID.policyMappings, Tag.sequence, readPolicyMappings),
    policyConstraints: limit(OID.policyConstraints, Tag.sequence, readPolicyConstraints),
    inhibitAnyPolicy: limit(OID.inhibitAnyPolicy, Tag.integer, readCount),
    tlsFeatures: limit(OID.tlsFeature, Tag.sequence, (value) => value.all(Tag.integer).map(readCount)),
    subjectKeyId: hint(OID.subjectKeyIdentifier, Tag.octetString, (value) => value.text('hex')),
    authorityKey: hint(OID.authorityKeyIdentifier, Tag.sequence, readAuthorityKey),
    issuerAltNames: hint(OID.issuerAltName, Tag.sequence, readGeneralNames),
    authorityInfo: hint(OID.authorityInfoAccess, Tag.sequence, readAuthorityInfo),
    distributionPoints: hint(OID.cRLDistributionPoints, Tag.sequence, (value) =>
      value.all(Tag.sequence).map((point) => readDistributionPoint(point, issuer, warnings)),
    ),
  };
}

function optionalCount(value: DerReader, tag: number): number | undefined {
  const element = value.optional(tag);
  return element && readCount(element);
}

/** §4.2.1.9 */
function readBasicConstraints(value: DerReader, warnings: string[]): KnownExtensions['basicConstraints'] {
  const isCA = readFlag(value.optional(Tag.boolean), warnings);
  const pathLength = optionalCount(value, Tag.integer);
  value.finish();
  return { isCA, pathLength };
}

/** §4.2.1.3. X.690 §11.2: DER ends a list of named bits at the last one that is set. */
function readKeyUsage(value: DerReader, warnings: string[]): KeyUsage[] {
  const usages = readNamedBits(value, KEY_USAGES);
  const last = value.byte(value.length - 1);
  if ((last & -last) !== 1 << value.byte(0)) warnings.push('keyUsage is empty or has trailing bits');
  return usages;
}

/** §4.2.1.10 */
function readNameConstraints(value: DerReader, warnings: string[]): NameConstraints {
  let hasDistances = false;
  const readSubtree = (subtree: DerReader): GeneralName => {
    const base = readGeneralName(subtree.read(), warnings);
    const [minimum, maximum] = [optionalCount(subtree, primitive(0)), optionalCount(subtree, primitive(1))];
    subtree.finish();
    if (minimum !== undefined || maximum !== undefined) warnings.push('a name constraint has a minimum or a maximum');
    if (minimum || maximum !== undefined) hasDistances = true;
    return base;
  };
  const subtrees = (number: number): GeneralName[] => {
    const list = value.optional(constructed(number));
    if (list?.length === 0) throw list.malformed('an empty list of subtrees');
    return list?.all(Tag.sequence).map(readSubtree) ?? [];
  };
  if (value.length === 0) throw value.malformed('no subtrees');
  const [permitted, excluded] = [subtrees(0), subtrees(1)];
  value.finish();
  return { permitted, excluded, hasDistances };
}

/** A practice statement and a user notice. Both are for people, and play no part in validation. */
const QUALIFIERS = ['1.3.6.1.5.5.7.2.1', '1.3.6.1.5.5.7.2.2'];

/** §4.2.1.4. Qualifiers count only if the extension is critical. */
function readPolicies(
  value: DerReader,
  warnings: string[],
  isCritical: boolean,
): { oids: string[]; unknownQualifier?: string } {
  let unknownQualifier: string | undefined;
  const oids = value.all(Tag.sequence).map((policy) => {
    const oid = readOid(policy.read(Tag.oid));
    const qualifiers = policy.optional(Tag.sequence);
    policy.finish();
    for (const qualifier of (isCritical && qualifiers?.all(Tag.sequence)) || []) {
      const type = readOid(qualifier.read(Tag.oid));
      if (!QUALIFIERS.includes(type)) unknownQualifier ??= type;
    }
    return oid;
  });
  if (new Set(oids).size < oids.length) warnings.push('a policy is listed twice');
  return { oids, unknownQualifier };
}

/** §4.2.1.5 */
function readPolicyMappings(value: DerReader): KnownExtensions['policyMappings'] {
  return value
    .all(Tag.sequence)
    .map((pair) => ({ issuer: readOid(pair.read(Tag.oid)), subject: readOid(pair.only(Tag.oid)) }));
}

/** §4.2.1.11 */
function readPolicyConstraints(value: DerReader): KnownExtensions['policyConstraints'] {
  const requireExplicit = optionalCount(value, primitive(0));
  const inhibitMapping = optionalCount(value, primitive(1));
  value.finish();
  return { requireExplicit, inhibitMapping };
}

/** §4.2.1.1 */
function readAuthorityKey(value: DerReader): KnownExtensions['authorityKey'] {
  const id = value.optional(primitive(0))?.text('hex');
  const issuer = value.optional(constructed(1));
  const serial = value.optional(primitive(2));
  value.finish();
  return { id, namesCertificate: issuer !== undefined || serial !== undefined };
}

/** §4.2.2.1 */
function readAuthorityInfo(value: DerReader, warnings: string[]): KnownExtensions['authorityInfo'] {
  return value
    .all(Tag.sequence)
    .map((access) => ({ method: readOid(access.read(Tag.oid)), location: readGeneralName(access.only(), warnings) }));
}
