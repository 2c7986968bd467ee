// The list of extensions that certificates, CRLs and CRL entries share: RFC 5280 §4.1.2.9.
import type { DerReader } from '../der/reader.js';
import { Tag } from '../der/tags.js';
import { readBoolean, readOid } from '../der/values.js';

export const OID = {
  subjectKeyIdentifier: '2.5.29.14',
  keyUsage: '2.5.29.15',
  subjectAltName: '2.5.29.17',
  issuerAltName: '2.5.29.18',
  basicConstraints: '2.5.29.19',
  cRLNumber: '2.5.29.20',
  reasonCode: '2.5.29.21',
  invalidityDate: '2.5.29.24',
  deltaCRLIndicator: '2.5.29.27',
  issuingDistributionPoint: '2.5.29.28',
  certificateIssuer: '2.5.29.29',
  nameConstraints: '2.5.29.30',
  cRLDistributionPoints: '2.5.29.31',
  certificatePolicies: '2.5.29.32',
  policyMappings: '2.5.29.33',
  authorityKeyIdentifier: '2.5.29.35',
  policyConstraints: '2.5.29.36',
  extendedKeyUsage: '2.5.29.37',
  freshestCRL: '2.5.29.46',
  inhibitAnyPolicy: '2.5.29.54',
  authorityInfoAccess: '1.3.6.1.5.5.7.1.1',
  subjectInfoAccess: '1.3.6.1.5.5.7.1.11',
  tlsFeature: '1.3.6.1.5.5.7.1.24',
  ocspNoCheck: '1.3.6.1.5.5.7.48.1.5',
  signedCertificateTimestamps: '1.3.6.1.4.1.11129.2.4.2',
  precertificatePoison: '1.3.6.1.4.1.11129.2.4.3',
} as const;

export function extensionName(oid: string): string | undefined {
  return Object.entries(OID).find(([, known]) => known === oid)?.[0];
}

export interface RawExtension {
  readonly oid: string;
  readonly critical: boolean;
  /** The OCTET STRING around the value. */
  readonly wrapper: DerReader;
}

export type ExtensionList = ReadonlyMap<string, RawExtension>;

export function readExtensionList(list: DerReader | undefined, warnings: string[]): ExtensionList {
  const extensions = new Map<string, RawExtension>();
  if (list?.length === 0) warnings.push('the list of extensions is present but empty');
  for (const extension of list?.all(Tag.sequence) ?? []) {
    const oid = readOid(extension.read(Tag.oid));
    const critical = readFlag(extension.optional(Tag.boolean), warnings);
    if (extensions.has(oid)) throw extension.malformed(`a second ${extensionName(oid) ?? oid} extension`);
    extensions.set(oid, { oid, critical, wrapper: extension.only(Tag.octetString) });
  }
  return extensions;
}

/** A BOOLEAN DEFAULT FALSE. X.690 §11.1 and §11.5: DER leaves FALSE out, and writes TRUE as 0xFF. */
export function readFlag(element: DerReader | undefined, warnings: string[]): boolean {
  if (element === undefined) return false;
  if (element.byte(0) !== 0xff) warnings.push('a boolean is not written as DER requires');
  return readBoolean(element);
}
