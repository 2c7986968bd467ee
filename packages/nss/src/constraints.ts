import { CertdataError, quote } from './error.js';
import type { Attribute } from './object.js';
import { type Pair, type Purpose, TRUST_ATTRIBUTES } from './pairing.js';
import type { Constraint } from './root.js';

const DISTRUST_ATTRIBUTES: Record<Purpose, string> = {
  serverAuth: 'CKA_NSS_SERVER_DISTRUST_AFTER',
  emailProtection: 'CKA_NSS_EMAIL_DISTRUST_AFTER',
};

const KNOWN_ON_BOTH = [
  'CKA_CLASS',
  'CKA_TOKEN',
  'CKA_PRIVATE',
  'CKA_MODIFIABLE',
  'CKA_LABEL',
  'CKA_ISSUER',
  'CKA_SERIAL_NUMBER',
  'CKA_NSS_MOZILLA_CA_POLICY',
  ...Object.values(DISTRUST_ATTRIBUTES),
];
const KNOWN_ON_CERTIFICATE = new Set([...KNOWN_ON_BOTH, 'CKA_CERTIFICATE_TYPE', 'CKA_SUBJECT', 'CKA_ID', 'CKA_VALUE']);
const KNOWN_ON_TRUST = new Set([
  ...KNOWN_ON_BOTH,
  ...Object.values(TRUST_ATTRIBUTES),
  'CKA_TRUST_CODE_SIGNING',
  'CKA_TRUST_STEP_UP_APPROVED',
  'CKA_CERT_SHA1_HASH',
  'CKA_CERT_MD5_HASH',
]);

/**
 * NSS keeps these in its code (lib/certdb/genname.c), by subject. We go by the subject's common name, so
 * that the same name in another encoding is constrained too.
 */
const IMPOSED_NAMES: ReadonlyMap<string, readonly string[]> = new Map([
  ['TUBITAK Kamu SM SSL Kok Sertifikasi - Surum 1', ['.tr']],
  ['IGC/A', ['.fr', '.gp', '.gf', '.mq', '.re', '.yt', '.pm', '.bl', '.mf', '.wf', '.pf', '.nc', '.tf']],
]);

/** RFC 5280 §4.1.2.5: UTCTime, whose years run from 1950 to 2049, or GeneralizedTime. */
function toISODate(time: string): string | undefined {
  const full = time.length === 13 ? `${time < '50' ? '20' : '19'}${time}` : time;
  if (!/^\d{14}Z$/.test(full)) return undefined;
  const date = full.replace(/(....)(..)(..)(..)(..)(..)/, '$1-$2-$3T$4:$5:$6');
  return new Date(date).toJSON() === date.replace('Z', '.000Z') ? date : undefined;
}

function distrustDates(attribute: Attribute | undefined): string[] {
  if (attribute === undefined || (attribute.type === 'CK_BBOOL' && attribute.value === 'CK_FALSE')) return [];
  const time = attribute.value.toString();
  const date = toISODate(time);
  if (date === undefined) {
    const message = `Expected ${attribute.name} to be CK_FALSE or a time such as 260415235959Z, got ${quote(time)}.`;
    throw new CertdataError('ERR_CERTDATA_SYNTAX', message, attribute.line);
  }
  return [date];
}

/** The date may stand on either object. If both have one, the earlier holds. */
function distrustAfter({ certificate, trust }: Pair, purpose: Purpose): Constraint[] {
  const dates = [certificate, trust].flatMap((object) => distrustDates(object.find(DISTRUST_ATTRIBUTES[purpose])));
  const [date] = dates.sort();
  return date === undefined ? [] : [{ kind: 'distrust-after', date }];
}

function imposedNames({ commonNames }: Pair): Constraint[] {
  return [...IMPOSED_NAMES]
    .filter(([commonName]) => commonNames.includes(commonName))
    .map(([, names]) => ({ kind: 'permitted-dns-names', names: [...names] }));
}

/** A new attribute may be a new way to limit a root, as distrust-after once was. */
function unknownAttributes({ certificate, trust }: Pair): Constraint[] {
  const unknown = new Set([
    ...certificate.names.filter((name) => !KNOWN_ON_CERTIFICATE.has(name)),
    ...trust.names.filter((name) => !KNOWN_ON_TRUST.has(name)),
  ]);
  return [...unknown].map((attribute) => ({ kind: 'unknown', attribute }));
}

export function constraintsOf(pair: Pair, purpose: Purpose): Constraint[] {
  return [...distrustAfter(pair, purpose), ...imposedNames(pair), ...unknownAttributes(pair)];
}
