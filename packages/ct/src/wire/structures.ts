// What a version 1 log hashes and signs (RFC 6962 §3).
import { uint, vector } from './tls.js';

const V1 = uint(1, 0);
const CERTIFICATE_TIMESTAMP = uint(1, 0);
const TREE_HASH = uint(1, 1);
const X509_ENTRY = uint(2, 0);
const PRECERT_ENTRY = uint(2, 1);

/** §3.2: `entry_type` and `signed_entry`, for a certificate. */
export function certificateEntry(der: Uint8Array): Buffer {
  return Buffer.concat([X509_ENTRY, vector(3, der)]);
}

/** §3.2: `entry_type` and `signed_entry`, for a precertificate. */
export function precertificateEntry(issuerKeyHash: Uint8Array, tbs: Uint8Array): Buffer {
  return Buffer.concat([PRECERT_ENTRY, issuerKeyHash, vector(3, tbs)]);
}

/** §3.2: what an SCT signs. The MerkleTreeLeaf of §3.4 is the very same bytes. */
export function timestampedEntry(timestamp: number, entry: Uint8Array, extensions: Uint8Array = Buffer.of()): Buffer {
  return Buffer.concat([V1, CERTIFICATE_TIMESTAMP, uint(8, timestamp), entry, vector(2, extensions)]);
}

/** §3.5: what a tree head signs. */
export function treeHead(head: { timestamp: number; size: number; rootHash: Uint8Array }): Buffer {
  return Buffer.concat([V1, TREE_HASH, uint(8, head.timestamp), uint(8, head.size), head.rootHash]);
}

/** §4.6: an entry's `extra_data`. A precertificate is not in its leaf, so it goes before its issuers. */
export function extraData(issuers: readonly Uint8Array[], precertificate?: Uint8Array): Buffer {
  const chain = vector(3, ...issuers.map((der) => vector(3, der)));
  return precertificate === undefined ? chain : Buffer.concat([vector(3, precertificate), chain]);
}
