import { type Certificate, type Extension, fieldsOf } from '../x509/certificate.js';
import { formatGeneralName, type GeneralName } from '../x509/general-name.js';
import { formatTime } from '../x509/printable.js';

const PURPOSES: Readonly<Record<string, string>> = {
  '1.3.6.1.5.5.7.3.1': 'serverAuth',
  '1.3.6.1.5.5.7.3.2': 'clientAuth',
  '1.3.6.1.5.5.7.3.3': 'codeSigning',
  '1.3.6.1.5.5.7.3.4': 'emailProtection',
  '1.3.6.1.5.5.7.3.8': 'timeStamping',
  '1.3.6.1.5.5.7.3.9': 'ocspSigning',
  '2.5.29.37.0': 'any',
};

const MAX_HEX_BYTES = 32;

export interface Inspection
  extends Pick<
    Certificate,
    | 'label'
    | 'subject'
    | 'issuer'
    | 'version'
    | 'serialNumber'
    | 'keyAlgorithm'
    | 'signatureAlgorithm'
    | 'sha256'
    | 'warnings'
  > {
  readonly notBefore: string;
  readonly notAfter: string;
  readonly extensions: readonly {
    readonly oid: string;
    readonly name: string | null;
    readonly critical: boolean;
    /** The DER of the value. */
    readonly hex: string;
    /** What it says, for people to read. */
    readonly text: readonly string[];
  }[];
}

const named = (name: GeneralName): string => `${name.type} ${formatGeneralName(name)}`;

function counts(values: Record<string, number | undefined> = {}): string[] {
  return Object.entries(values).flatMap(([name, value]) => (value === undefined ? [] : `${name} ${value}`));
}

/** The lines of each extension that we can read, by its name. */
function meanings(certificate: Certificate): Record<string, readonly string[] | undefined> {
  const { known } = fieldsOf(certificate);
  return {
    basicConstraints: [
      certificate.isCA ? 'a CA' : 'not a CA',
      ...counts({ 'path length': known.basicConstraints?.pathLength }),
    ],
    keyUsage: known.keyUsage,
    extendedKeyUsage: known.extendedKeyUsage?.map((oid) => PURPOSES[oid] ?? oid),
    subjectAltName: known.altNames?.map(named),
    issuerAltName: known.issuerAltNames?.map(named),
    nameConstraints: [
      ...(known.nameConstraints?.permitted ?? []).map((name) => `permitted ${named(name)}`),
      ...(known.nameConstraints?.excluded ?? []).map((name) => `excluded ${named(name)}`),
    ],
    certificatePolicies: known.policies,
    policyMappings: known.policyMappings?.map(({ issuer, subject }) => `${issuer} as ${subject}`),
    policyConstraints: counts(known.policyConstraints),
    inhibitAnyPolicy: counts({ after: known.inhibitAnyPolicy }),
    tlsFeature: known.tlsFeatures?.map((feature) => (feature === 5 ? 'must-staple' : `feature ${feature}`)),
    subjectKeyIdentifier: known.subjectKeyId === undefined ? [] : [known.subjectKeyId],
    authorityKeyIdentifier: known.authorityKey?.id === undefined ? [] : [known.authorityKey.id],
    authorityInfoAccess: [
      ...certificate.caIssuers.map((url) => `issuer ${url}`),
      ...certificate.ocspResponders.map((url) => `OCSP ${url}`),
    ],
    cRLDistributionPoints: known.distributionPoints?.flatMap(({ names }) => names?.map(named) ?? []),
  };
}

function abridgedHex({ value }: Extension): string {
  const hex = Buffer.from(value).toString('hex', 0, MAX_HEX_BYTES);
  return value.length > MAX_HEX_BYTES ? `${hex}… (${value.length} bytes)` : hex;
}

export function inspect(certificate: Certificate): Inspection {
  const { label, subject, issuer, version, serialNumber, keyAlgorithm, signatureAlgorithm, sha256, warnings } =
    certificate;
  const lines = meanings(certificate);
  const extensions = certificate.extensions.map((extension) => {
    const { oid, name = null, critical, value } = extension;
    const text = lines[name ?? oid];
    return {
      oid,
      name,
      critical,
      hex: Buffer.from(value).toString('hex'),
      text: text?.length ? text : [abridgedHex(extension)],
    };
  });
  const notBefore = formatTime(+certificate.notBefore);
  const notAfter = formatTime(+certificate.notAfter);
  return {
    label,
    subject,
    issuer,
    version,
    serialNumber,
    notBefore,
    notAfter,
    keyAlgorithm,
    signatureAlgorithm,
    sha256,
    extensions,
    warnings,
  };
}

export function formatInspection(found: Inspection): string[] {
  const fields = {
    Subject: found.subject,
    Issuer: found.issuer,
    Version: found.version,
    'Serial number': found.serialNumber,
    'Not before': found.notBefore,
    'Not after': found.notAfter,
    Key: found.keyAlgorithm,
    Signature: found.signatureAlgorithm,
    'SHA-256': found.sha256,
  };
  const section = (title: string, lines: string[]): string[] => (lines.length > 0 ? [`  ${title}`, ...lines] : []);
  return [
    found.label,
    ...Object.entries(fields).map(([name, value]) => `  ${name.padEnd(15)}${value}`),
    ...section(
      'Extensions',
      found.extensions.flatMap(({ oid, name, critical, text }) => [
        `    ${name ?? oid}${critical ? ' (critical)' : ''}`,
        ...text.map((line) => `      ${line}`),
      ]),
    ),
    ...section(
      'Warnings',
      found.warnings.map((warning) => `    ${warning}`),
    ),
  ];
}
