import type { Issued } from './certificate.js';
import { element, explicit, integer, oid, sequence, sequenceOf } from './der.js';

const indefinite = (tag: number, ...parts: Uint8Array[]): Buffer =>
  Buffer.concat([Buffer.of(tag, 0x80), ...parts, Buffer.of(0, 0)]);

/** RFC 5652 §5.1: SignedData with certificates and no signer, as in a .p7b file. Some writers leave lengths open. */
export function createPKCS7(certificates: readonly Pick<Issued, 'der'>[], encoding: 'der' | 'ber' = 'der'): Buffer {
  const type = oid('1.2.840.113549.1.7.2');
  const list = Buffer.concat(certificates.map(({ der }) => der));
  const head = [integer(1), element(0x31), sequence(oid('1.2.840.113549.1.7.1'))];
  if (encoding === 'der') return sequence(type, explicit(0, sequenceOf([...head, explicit(0, list), element(0x31)])));
  return indefinite(0x30, type, indefinite(0xa0, indefinite(0x30, ...head, indefinite(0xa0, list), element(0x31))));
}
