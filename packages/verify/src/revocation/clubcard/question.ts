// What every filter needs to know of a leaf, worked out once.
import { hash } from 'node:crypto';
import { DerReader } from '../../der/reader.js';
import { Tag } from '../../der/tags.js';
import { OID } from '../../x509/extension-list.js';
import type { Fields } from '../../x509/fields.js';
import { splitSCTList } from '../../x509/sct-list.js';
import { locateIdentity } from '../identity.js';
import { HASH_BYTES, type Words, wordsOf } from './hash-index.js';

export interface Timestamp {
  readonly log: Words;
  /** Milliseconds since 1970. */
  readonly time: number;
}

export interface Question {
  readonly timestamps: readonly Timestamp[];
  /** The hash of the issuer's SubjectPublicKeyInfo. */
  readonly issuer: Words;
  /** The contents of the INTEGER, with any leading zero. */
  readonly serial: Uint8Array;
  /** The hash of those two, with its lowest bit set. */
  readonly equation: Words;
}

/** RFC 6962 §3.2: an SCT of version 1 begins with a zero, the log's ID and the time. */
const TIME_AT = 1 + HASH_BYTES;

const issuerHashes = new WeakMap<Fields, Buffer>();

/** Undefined if the leaf has no SCT that can be read, so that no filter covers it. */
export function questionOf(leaf: Fields, issuer: Fields): Question | undefined {
  const timestamps = embeddedTimestamps(leaf);
  if (timestamps.length === 0) return undefined;
  const issuerHash = issuerHashes.get(issuer) ?? hash('sha256', issuer.publicKey.spki, 'buffer');
  issuerHashes.set(issuer, issuerHash);
  const { content, end } = locateIdentity(leaf.der).serial;
  const serial = leaf.der.subarray(content, end);
  const [first = 0, ...rest] = wordsOf(hash('sha256', Buffer.concat([issuerHash, serial]), 'buffer'));
  return { timestamps, issuer: wordsOf(issuerHash), serial, equation: [first | 1, ...rest] };
}

/** Only those that the CA signed into the certificate: with SCTs from a handshake, a server could choose its filters. */
function embeddedTimestamps({ extensions }: Fields): Timestamp[] {
  const value = extensions.get(OID.signedCertificateTimestamps)?.wrapper.content();
  const scts = (value && splitSCTList(unwrap(value))) ?? [];
  return scts
    .filter((sct) => sct[0] === 0 && sct.length >= TIME_AT + 8)
    .map((sct) => ({ log: wordsOf(sct, 1), time: timeOf(sct) }));
}

function unwrap(value: Uint8Array): Uint8Array {
  try {
    return DerReader.of(value, Tag.octetString).content();
  } catch {
    return new Uint8Array();
  }
}

function timeOf(sct: Uint8Array): number {
  let time = 0;
  for (let at = TIME_AT; at < TIME_AT + 8; at++) time = time * 256 + (sct[at] ?? 0);
  return time;
}
