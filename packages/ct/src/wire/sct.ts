import { splitSCTList } from '@x/verify';
import { invalidOption } from '../options.js';
import { HASH_LENGTH } from '../tree/hash.js';
import { decodeBase64 } from './base64.js';
import { malformedSCT, Reader, uint, vector } from './tls.js';

/** A signed certificate timestamp, as add-chain returns it (RFC 6962 §4.1). Its strings are base64. */
export interface SCT {
  readonly sct_version: number;
  /** The log's ID. */
  readonly id: string;
  /** Milliseconds since 1970. */
  readonly timestamp: number;
  readonly extensions: string;
  readonly signature: string;
}

/** The log's JSON, parsed or as text; or the bytes of one SCT or of a TLS list of them, also in base64. */
export type SCTInput = SCT | Uint8Array | string;

export interface DecodedSCT {
  readonly id: Buffer;
  readonly timestamp: number;
  readonly extensions: Buffer;
  /** A whole `digitally-signed` element: the algorithms, and the signature. */
  readonly signature: Buffer;
}

const V1 = 0;
const MAX_VECTOR = 0xffff;
/** The last moment that a Date can hold. */
const MAX_TIMESTAMP = 8.64e15;

function readSCT(bytes: Uint8Array): DecodedSCT {
  const reader = new Reader(bytes);
  const version = reader.uint(1);
  if (version !== V1) throw malformedSCT(`expected version 0, which is v1, got ${version}`);
  const id = reader.bytes(HASH_LENGTH);
  const timestamp = reader.uint(8);
  if (timestamp > MAX_TIMESTAMP) throw malformedSCT('its timestamp is not a date');
  const extensions = reader.vector(2);
  const signature = Buffer.concat([reader.bytes(2), vector(2, reader.vector(2))]);
  reader.end();
  return { id, timestamp, extensions, signature };
}

function writeSCT(sct: SCT): Buffer {
  const field = (name: 'id' | 'extensions' | 'signature'): Buffer => {
    // A log written in Go may give null for no extensions.
    const bytes = decodeBase64(name === 'extensions' ? (sct[name] ?? '') : sct[name]);
    if (bytes === undefined || bytes.length > MAX_VECTOR) throw malformedSCT(`"${name}" is not base64 of up to 64 KiB`);
    return bytes;
  };
  if (sct?.sct_version !== V1) throw malformedSCT('expected an object whose "sct_version" is 0');
  if (!Number.isSafeInteger(sct.timestamp) || sct.timestamp < 0) throw malformedSCT('its timestamp is not a date');
  const id = field('id');
  if (id.length !== HASH_LENGTH) throw malformedSCT(`expected a log ID of ${HASH_LENGTH} bytes, got ${id.length}`);
  return Buffer.concat([uint(1, V1), id, uint(8, sct.timestamp), vector(2, field('extensions')), field('signature')]);
}

export function toJSON({ id, timestamp, extensions, signature }: DecodedSCT): SCT {
  return {
    sct_version: V1,
    id: id.toString('base64'),
    timestamp,
    extensions: extensions.toString('base64'),
    signature: signature.toString('base64'),
  };
}

/** RFC 6962 §3.3. SCTs of later versions are passed over. */
export function decodeSCTList(bytes: Uint8Array): DecodedSCT[] {
  const scts = splitSCTList(bytes);
  if (scts === undefined) throw malformedSCT('the lengths in its list do not add up');
  return scts.filter((serialized) => (serialized[0] ?? V1) === V1).map(readSCT);
}

function parseText(text: string): SCT | Uint8Array {
  try {
    return decodeBase64(text) ?? JSON.parse(text);
  } catch {
    throw malformedSCT('it is neither JSON nor base64');
  }
}

/** One SCT may begin as a list does, since its log's ID is any bytes, so it is tried first. */
function readOneOrList(bytes: Uint8Array): DecodedSCT[] {
  try {
    return [readSCT(bytes)];
  } catch (error) {
    if (new Reader(bytes).uint(2) !== bytes.length - 2) throw error;
    return decodeSCTList(bytes);
  }
}

export function decodeSCTs(input: SCTInput): DecodedSCT[] {
  const given = typeof input === 'string' ? parseText(input.trim()) : input;
  return ArrayBuffer.isView(given) ? readOneOrList(given) : [readSCT(writeSCT(given))];
}

/**
 * Writes a SignedCertificateTimestampList (RFC 6962 §3.3). A TLS extension carries these bytes as
 * they are; a certificate or an OCSP response carries them inside an OCTET STRING.
 *
 * @example
 * const list = encodeSCTList([await log.addPreChain([precertificate, issuer])]);
 */
export function encodeSCTList(scts: SCT | readonly SCT[]): Uint8Array {
  const serialized = [scts].flat().map(writeSCT);
  serialized.forEach(readSCT);
  const length = serialized.reduce((sum, bytes) => sum + 2 + bytes.length, 0);
  if (length === 0 || length > MAX_VECTOR) {
    throw invalidOption(`A list of SCTs must hold from 1 to ${MAX_VECTOR} bytes, not ${length}.`);
  }
  return vector(2, ...serialized.map((bytes) => vector(2, bytes)));
}
