import { createHash, createPublicKey, type KeyObject } from 'node:crypto';
import * as asn1js from 'asn1js';
import { daysFromNow, type Issued } from './certificate.js';
import { bitString, element, explicit, integer, NULL, octetString, oid, sequence, sequenceOf } from './der.js';
import { type Extension, encodeExtensions } from './extensions.js';
import { type SigningOptions, signatureAlgorithm, signBytes } from './keys.js';

export interface StatusOptions {
  readonly certificate: Pick<Issued, 'serial'>;
  readonly issuer: Pick<Issued, 'subject' | 'privateKey'>;
  /** Default good. */
  readonly status?: 'good' | 'revoked' | 'unknown';
  /** Default: an hour ago. */
  readonly thisUpdate?: Date;
  /** Default: in three days. Null leaves it out. */
  readonly nextUpdate?: Date | null;
  /** The hash in the CertID. Default SHA-1. */
  readonly idHash?: 'sha1' | 'sha256';
  readonly statusExtensions?: readonly Extension[];
}

export interface OCSPOptions extends StatusOptions, SigningOptions {
  /** Default: the issuer. */
  readonly signer?: Pick<Issued, 'subject' | 'privateKey'>;
  /** Certificates to send along, such as a delegated responder's. */
  readonly include?: readonly Pick<Issued, 'der'>[];
  /** Default: left out, which means 0. */
  readonly version?: number;
  /** Statuses that come before the main one. */
  readonly others?: readonly StatusOptions[];
  readonly extensions?: readonly Extension[];
}

const ID_HASHES = { sha1: '1.3.14.3.2.26', sha256: '2.16.840.1.101.3.4.2.1' };

const generalizedTime = (date: Date): Buffer =>
  element(0x18, Buffer.from(date.toISOString().replace(/[-:T]|\.\d+/g, '')));

function publicKeyBits(privateKey: KeyObject): Uint8Array {
  const { result } = asn1js.fromBER(createPublicKey(privateKey).export({ type: 'spki', format: 'der' }));
  const bits = result instanceof asn1js.Sequence ? result.valueBlock.value[1] : undefined;
  if (!(bits instanceof asn1js.BitString)) throw new Error('The key has no subjectPublicKey');
  return bits.valueBlock.valueHexView;
}

function singleResponse(options: StatusOptions): Buffer {
  const { certificate, issuer, status = 'good', idHash = 'sha1', statusExtensions } = options;
  const { thisUpdate = daysFromNow(-1 / 24), nextUpdate = daysFromNow(3) } = options;
  const digest = (bytes: Uint8Array): Buffer => octetString(createHash(idHash).update(bytes).digest());
  return sequence(
    sequence(
      sequence(oid(ID_HASHES[idHash]), NULL),
      digest(issuer.subject),
      digest(publicKeyBits(issuer.privateKey)),
      integer(certificate.serial),
    ),
    { good: element(0x80), revoked: explicit(1, generalizedTime(thisUpdate)), unknown: element(0x82) }[status],
    generalizedTime(thisUpdate),
    nextUpdate === null ? undefined : explicit(0, generalizedTime(nextUpdate)),
    statusExtensions && explicit(1, encodeExtensions(statusExtensions)),
  );
}

/** RFC 6960 §4.2.1: a successful OCSPResponse, as a server staples it. */
export function createOCSPResponse(options: OCSPOptions): Buffer {
  const { signer = options.issuer, include = [], others = [], extensions } = options;
  const data = sequence(
    options.version === undefined ? undefined : explicit(0, integer(options.version)),
    explicit(1, signer.subject),
    generalizedTime(daysFromNow(0)),
    sequenceOf([...others, options].map(singleResponse)),
    extensions && explicit(1, encodeExtensions(extensions)),
  );
  const basic = sequence(
    data,
    signatureAlgorithm(signer.privateKey, options),
    bitString(signBytes(data, signer.privateKey, options)),
    include.length > 0 ? explicit(0, sequenceOf(include.map(({ der }) => der))) : undefined,
  );
  return sequence(element(0x0a, Buffer.of(0)), explicit(0, sequence(oid('1.3.6.1.5.5.7.48.1.1'), octetString(basic))));
}
