// RFC 6960 §4.2.1. A staple comes with every handshake, and a general ASN.1 library would cost more than its signature.
import { DerReader } from '../der/reader.js';
import { constructed, primitive, Tag } from '../der/tags.js';
import { readBitStringBytes, readOid, readTime } from '../der/values.js';
import { readExtensionList } from './extension-list.js';
import { readSerial } from './fields.js';
import { readSignatureAlgorithm, type Signed } from './signature.js';

const BASIC_RESPONSE = '1.3.6.1.5.5.7.48.1.1';

export interface SingleResponse {
  /** The OID of the hash that made the next two. */
  readonly hashAlgorithm: string;
  readonly issuerNameHash: Buffer;
  readonly issuerKeyHash: Buffer;
  readonly serial: string;
  readonly status: 'good' | 'revoked' | 'unknown';
  /** Milliseconds since 1970, as are the next two. */
  readonly revokedAt: number | undefined;
  readonly thisUpdate: number;
  readonly nextUpdate: number | undefined;
}

export interface BasicResponse extends Signed {
  readonly responses: readonly SingleResponse[];
  /** The DER of the certificates that came along. */
  readonly certificates: readonly Buffer[];
}

/** §4.4: we act on no extension, so we can honour no critical one. */
function refuseCriticalExtensions(field: DerReader | undefined): void {
  for (const { oid, critical } of readExtensionList(field?.only(Tag.sequence), []).values()) {
    if (critical) throw new Error(`it has the unknown critical extension ${oid}`);
  }
}

function readStatus(single: DerReader): Pick<SingleResponse, 'status' | 'revokedAt'> {
  const revocation = single.optional(constructed(1));
  if (revocation) return { status: 'revoked', revokedAt: readTime(revocation.read(Tag.generalizedTime)) };
  const good = single.optional(primitive(0));
  (good ?? single.read(primitive(2))).finish();
  return { status: good ? 'good' : 'unknown', revokedAt: undefined };
}

function readSingleResponse(single: DerReader): SingleResponse {
  const id = single.read(Tag.sequence);
  const status = readStatus(single);
  const thisUpdate = readTime(single.read(Tag.generalizedTime));
  const nextUpdate = single.optional(constructed(0))?.only(Tag.generalizedTime);
  refuseCriticalExtensions(single.optional(constructed(1)));
  single.finish();
  return {
    hashAlgorithm: readOid(id.read(Tag.sequence).read(Tag.oid)),
    issuerNameHash: id.read(Tag.octetString).content(),
    issuerKeyHash: id.read(Tag.octetString).content(),
    serial: readSerial(id.only(Tag.integer)),
    ...status,
    thisUpdate,
    nextUpdate: nextUpdate && readTime(nextUpdate),
  };
}

function readResponseData(data: DerReader): SingleResponse[] {
  const version = data.optional(constructed(0))?.only(Tag.integer);
  if (version !== undefined && version.text('hex') !== '00') throw version.malformed('an unknown version');
  // The responder's ID and the time of signing: the signature tells who it was, and thisUpdate tells when.
  if (!data.optional(constructed(1))) data.read(constructed(2));
  data.read(Tag.generalizedTime);
  const responses = data.read(Tag.sequence).all(Tag.sequence).map(readSingleResponse);
  refuseCriticalExtensions(data.optional(constructed(1)));
  data.finish();
  return responses;
}

/** Throws an error whose message is a clause that says what is wrong. */
export function readOCSPResponse(der: Uint8Array): BasicResponse {
  const envelope = DerReader.of(der, Tag.sequence);
  const outcome = envelope.read(Tag.enumerated);
  if (outcome.text('hex') !== '00') throw new Error(`it is the responder's error ${outcome.byte(0)}`);
  const typed = envelope.only(constructed(0)).only(Tag.sequence);
  if (readOid(typed.read(Tag.oid)) !== BASIC_RESPONSE) throw new Error('it is of an unknown type');

  const basic = typed.only(Tag.octetString).only(Tag.sequence);
  const data = basic.read(Tag.sequence);
  const signatureAlgorithm = readSignatureAlgorithm(basic.read(Tag.sequence));
  const signature = readBitStringBytes(basic.read(Tag.bitString));
  const included = basic.optional(constructed(0))?.only(Tag.sequence).all(Tag.sequence) ?? [];
  basic.finish();
  const certificates = included.map((certificate) => certificate.encoded());
  return { tbs: data.encoded(), signatureAlgorithm, signature, responses: readResponseData(data), certificates };
}
