// A certificate object says what a certificate is, and a trust object what it is trusted for.
import { createHash } from 'node:crypto';
import { CertdataError, quote } from './error.js';
import type { CertdataObject } from './object.js';
import { commonNamesOf } from './subject.js';

export const TRUST_ATTRIBUTES = {
  serverAuth: 'CKA_TRUST_SERVER_AUTH',
  emailProtection: 'CKA_TRUST_EMAIL_PROTECTION',
} as const;
export type Purpose = keyof typeof TRUST_ATTRIBUTES;

export interface Pair {
  readonly certificate: CertdataObject;
  readonly trust: CertdataObject;
  readonly der: Buffer;
  readonly commonNames: readonly string[];
}

export function trustLevel(trust: CertdataObject, purpose: Purpose): string {
  return trust.text(TRUST_ATTRIBUTES[purpose], 'CK_TRUST');
}

function levelsOf(trust: CertdataObject): string[] {
  return Object.values(TRUST_ATTRIBUTES).map((name) => trust.text(name, 'CK_TRUST'));
}

function isAnchor(trust: CertdataObject): boolean {
  return levelsOf(trust).includes('CKT_NSS_TRUSTED_DELEGATOR');
}

function issuerAndSerial(object: CertdataObject): string {
  return `${object.bytes('CKA_ISSUER').toString('hex')}/${object.bytes('CKA_SERIAL_NUMBER').toString('hex')}`;
}

function hashOf(certificate: CertdataObject): string {
  return createHash('sha1').update(certificate.bytes('CKA_VALUE')).digest('hex');
}

/** Only trust that makes no anchor may go without the hash, as the distrust of a certificate never seen does. */
function targetOf(trust: CertdataObject): string {
  const hasHash = isAnchor(trust) || trust.find('CKA_CERT_SHA1_HASH') !== undefined;
  return hasHash ? trust.bytes('CKA_CERT_SHA1_HASH').toString('hex') : issuerAndSerial(trust);
}

function conflict(object: CertdataObject, other: CertdataObject, about: string): CertdataError {
  const message = `${quote(object.label)} disagrees with the object on line ${other.line} about ${about}.`;
  return new CertdataError('ERR_CERTDATA_CONFLICT', message, object.line);
}

/** Keeps the first of objects that are the same in all, and refuses those that share only their key. */
function indexBy(objects: CertdataObject[], keyOf: (object: CertdataObject) => string): Map<string, CertdataObject> {
  const index = new Map<string, CertdataObject>();
  for (const object of objects) {
    const key = keyOf(object);
    const first = index.get(key) ?? object;
    const difference = first === object ? undefined : object.differenceFrom(first);
    if (difference !== undefined) throw conflict(object, first, quote(difference));
    index.set(key, first);
  }
  return index;
}

/** Nothing marks an object's end, so a cut between lines shows only in a last object that closes unlike the rest. */
function checkLastIsWhole(objects: readonly CertdataObject[]): void {
  const last = objects.at(-1);
  const closing = last?.class === 'CKO_CERTIFICATE' ? 'CKA_NSS_EMAIL_DISTRUST_AFTER' : 'CKA_TRUST_STEP_UP_APPROVED';
  const rest = objects.filter((object) => object !== last && object.class === last?.class);
  if (rest.length > 0 && rest.every((object) => object.find(closing))) last?.require(closing);
}

function pair(certificate: CertdataObject, hash: string, trusts: ReadonlyMap<string, CertdataObject>): Pair {
  const der = certificate.bytes('CKA_VALUE');
  const commonNames = commonNamesOf(der);
  if (commonNames === undefined) {
    const message = `The CKA_VALUE of ${quote(certificate.label)} is not a certificate.`;
    throw new CertdataError('ERR_CERTDATA_SYNTAX', message, certificate.line);
  }
  const identity = issuerAndSerial(certificate);
  const withoutHash = trusts.get(identity);
  const trust = trusts.get(hash) ?? withoutHash;
  if (trust === undefined) {
    const message = `No trust object has the hash of ${quote(certificate.label)}. Is the file cut off or damaged?`;
    throw new CertdataError('ERR_CERTDATA_UNPAIRED', message, certificate.line);
  }
  if (issuerAndSerial(trust) !== identity) throw conflict(trust, certificate, 'the issuer or the serial number');
  if (withoutHash !== undefined && isAnchor(trust)) throw conflict(withoutHash, trust, 'trust');
  return { certificate, trust, der, commonNames };
}

/** Each certificate with its trust, and every trust object, both in the order of the file. */
export function pairObjects(objects: readonly CertdataObject[]): { pairs: Pair[]; trusts: CertdataObject[] } {
  const ofClass = (name: string): CertdataObject[] => objects.filter((object) => object.class === name);
  checkLastIsWhole(objects);
  const certificates = indexBy(ofClass('CKO_CERTIFICATE'), hashOf);
  const trusts = indexBy(ofClass('CKO_NSS_TRUST'), targetOf);
  const pairs = [...certificates].map(([hash, certificate]) => pair(certificate, hash, trusts));

  for (const [target, trust] of trusts) {
    if (isAnchor(trust) && !certificates.has(target)) {
      const message = `${quote(trust.label)} is trusted, but no certificate has its hash.`;
      throw new CertdataError('ERR_CERTDATA_UNPAIRED', message, trust.line);
    }
  }
  return { pairs, trusts: [...trusts.values()] };
}
