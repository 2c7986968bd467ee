// Writes certdata.txt in the layout that Mozilla does.
import { createHash } from 'node:crypto';
import type { Issued } from './certificate.js';
import { integer, time } from './der.js';

/** By name: bytes, or `TYPE value` as it stands in the file, or undefined to leave the attribute out. */
export type Attributes = Readonly<Record<string, Uint8Array | string | undefined>>;

const TRUST = {
  trusted: 'CK_TRUST CKT_NSS_TRUSTED_DELEGATOR',
  neutral: 'CK_TRUST CKT_NSS_MUST_VERIFY_TRUST',
  distrusted: 'CK_TRUST CKT_NSS_NOT_TRUSTED',
} as const;

export interface CertdataEntry {
  readonly root: Pick<Issued, 'der' | 'subject' | 'issuer' | 'serial'>;
  readonly label: string;
  /** Default `trusted`. */
  readonly serverAuth?: keyof typeof TRUST;
  /** Default `neutral`. */
  readonly emailProtection?: keyof typeof TRUST;
  /** For TLS servers, on the certificate object: `2026-04-15T23:59:59Z`. */
  readonly distrustAfter?: string;
  /** Added to the certificate object, or in the place of its own. */
  readonly certificateAttributes?: Attributes;
  /** Added to the trust object, or in the place of its own. */
  readonly trustAttributes?: Attributes;
}

/** The value of a distrust-after attribute. */
export function certdataTime(date: string): Buffer {
  return time(new Date(date)).subarray(2);
}

function octalLines(bytes: Uint8Array): string {
  const escapes = Array.from(bytes, (byte) => `\\${byte.toString(8).padStart(3, '0')}`);
  return escapes.join('').replace(/.{1,64}/g, '$&\n');
}

function object(objectClass: string, label: string, attributes: Attributes): string {
  const escaped = label.replace(
    /["\\]|(?=\p{ASCII})\p{Cc}/gu,
    (character) => `\\x${Buffer.from(character).toString('hex')}`,
  );
  const all: Attributes = {
    CKA_CLASS: `CK_OBJECT_CLASS ${objectClass}`,
    CKA_TOKEN: 'CK_BBOOL CK_TRUE',
    CKA_PRIVATE: 'CK_BBOOL CK_FALSE',
    CKA_MODIFIABLE: 'CK_BBOOL CK_FALSE',
    CKA_LABEL: `UTF8 "${escaped}"`,
    ...attributes,
  };
  const statements = Object.entries(all).map(([name, value]) => {
    if (value === undefined) return '';
    return typeof value === 'string' ? `${name} ${value}\n` : `${name} MULTILINE_OCTAL\n${octalLines(value)}END\n`;
  });
  return `\n# ${escaped}\n${statements.join('')}`;
}

export const CERTDATA_HEADER: string = `# Roots made for a test\nBEGINDATA${object('CKO_NSS_BUILTIN_ROOT_LIST', 'Test Roots', {})}`;

export function certificateObject({ root, label, distrustAfter, certificateAttributes }: CertdataEntry): string {
  return object('CKO_CERTIFICATE', label, {
    CKA_CERTIFICATE_TYPE: 'CK_CERTIFICATE_TYPE CKC_X_509',
    CKA_SUBJECT: root.subject,
    CKA_ID: 'UTF8 "0"',
    CKA_ISSUER: root.issuer,
    CKA_SERIAL_NUMBER: integer(root.serial),
    CKA_VALUE: root.der,
    CKA_NSS_MOZILLA_CA_POLICY: 'CK_BBOOL CK_TRUE',
    CKA_NSS_SERVER_DISTRUST_AFTER: distrustAfter === undefined ? 'CK_BBOOL CK_FALSE' : certdataTime(distrustAfter),
    CKA_NSS_EMAIL_DISTRUST_AFTER: 'CK_BBOOL CK_FALSE',
    ...certificateAttributes,
  });
}

export function trustObject({ root, label, serverAuth, emailProtection, trustAttributes }: CertdataEntry): string {
  return object('CKO_NSS_TRUST', label, {
    CKA_CERT_SHA1_HASH: createHash('sha1').update(root.der).digest(),
    CKA_CERT_MD5_HASH: createHash('md5').update(root.der).digest(),
    CKA_ISSUER: root.issuer,
    CKA_SERIAL_NUMBER: integer(root.serial),
    CKA_TRUST_SERVER_AUTH: TRUST[serverAuth ?? 'trusted'],
    CKA_TRUST_EMAIL_PROTECTION: TRUST[emailProtection ?? 'neutral'],
    CKA_TRUST_CODE_SIGNING: TRUST.neutral,
    CKA_TRUST_STEP_UP_APPROVED: 'CK_BBOOL CK_FALSE',
    ...trustAttributes,
  });
}

/** @example writeCertdata([{ root: createRoot(), label: 'Old Root', distrustAfter: '2026-04-15T23:59:59Z' }]); */
export function writeCertdata(entries: readonly CertdataEntry[]): string {
  return CERTDATA_HEADER + entries.map((entry) => certificateObject(entry) + trustObject(entry)).join('');
}
