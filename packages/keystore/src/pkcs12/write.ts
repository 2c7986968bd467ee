// RFC 7292 §4, for writing: bags go into safes, and safes into a file.
import type { X509Certificate } from 'node:crypto';
import { Tag } from '@x/verify/der';
import { explicit, integer, octetString, oid, sequence, sequenceOf } from '../asn1/der.js';
import { checkLimit } from '../limits.js';
import { type Protection, writeEncrypted, writeMAC } from '../pbe/protect.js';
import { writeLabels } from './attributes.js';
import type { Entry } from './contents.js';
import { CERT_BAG, DATA, ENCRYPTED_CONTENT_TAG, ENCRYPTED_DATA, SHROUDED_KEY_BAG, X509_CERTIFICATE } from './oids.js';

const data = (content: Uint8Array): Uint8Array => sequence(oid(DATA), explicit(octetString(content)));

export function certificateBag(entry: Entry<X509Certificate>): Uint8Array {
  checkLimit('certificateBytes', entry.value.raw.length);
  const value = sequence(oid(X509_CERTIFICATE), explicit(octetString(entry.value.raw)));
  return sequence(oid(CERT_BAG), explicit(value), writeLabels(entry));
}

/** The entry's value is PKCS#8. */
export async function keyBag(entry: Entry<Buffer>, protection: Protection): Promise<Uint8Array> {
  const labels = writeLabels(entry);
  const encrypted = await writeEncrypted(entry.value, Tag.octetString, protection);
  return sequence(oid(SHROUDED_KEY_BAG), explicit(sequence(encrypted)), labels);
}

export function plainSafe(bags: readonly Uint8Array[]): Uint8Array {
  return data(sequenceOf(bags));
}

export async function encryptedSafe(bags: readonly Uint8Array[], protection: Protection): Promise<Uint8Array> {
  const content = sequence(oid(DATA), await writeEncrypted(sequenceOf(bags), ENCRYPTED_CONTENT_TAG, protection));
  return sequence(oid(ENCRYPTED_DATA), explicit(sequence(integer(0), content)));
}

export async function seal(safes: readonly Uint8Array[], protection: Protection): Promise<Buffer> {
  const content = sequenceOf(safes);
  const file = sequence(integer(3), data(content), await writeMAC(content, protection));
  checkLimit('bytes', file.length);
  // In memory of its own: Node's pool of small buffers has held the password.
  return Buffer.alloc(file.length, file);
}
