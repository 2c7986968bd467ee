import { createHash } from 'node:crypto';
import { certificatesOf } from '../chain.js';
import { invalidArgument, typeOf } from '../errors.js';
import { checkLimit } from '../limits.js';
import { type EncodeOptions, protectionFor } from '../pbe/protect.js';
import type { Contents, Entry } from './contents.js';
import { type CertificateInput, certificateEntries, checkList, type KeyInput, keyEntry } from './inputs.js';
import { checkKeySizes } from './values.js';
import { certificateBag, encryptedSafe, keyBag, plainSafe, seal } from './write.js';

export interface EncodeInput {
  readonly keys?: readonly (KeyInput | Entry<KeyInput>)[];
  readonly certificates?: readonly (CertificateInput | Entry<CertificateInput>)[];
}

/** Windows and Java find a key's certificate by the ID that the two share, and take the name from either. */
function pairKeys({ keys, certificates }: Contents): void {
  for (const [key, certificate] of certificatesOf(keys, certificates, 'pairsToWrite')) {
    if (certificate === undefined) continue;
    key.localKeyId ??= certificate.localKeyId ?? createHash('sha1').update(certificate.value.raw).digest();
    certificate.localKeyId ??= key.localKeyId;
    key.friendlyName ??= certificate.friendlyName;
    certificate.friendlyName ??= key.friendlyName;
  }
}

/**
 * Writes a PKCS#12 (.pfx, .p12) file. It takes what `decodePKCS12` gives.
 *
 * @example
 * const file = await encodePKCS12({ keys: [keyPEM], certificates: [chainPEM] }, 'password');
 */
export async function encodePKCS12(input: EncodeInput, password: string, options: EncodeOptions = {}): Promise<Buffer> {
  if (typeof input !== 'object' || input === null) throw invalidArgument('the contents', 'an object', typeOf(input));
  const protection = protectionFor(password, options);
  const keys = checkList('keys', input.keys ?? []).map(keyEntry);
  const certificates = checkList('certificates', input.certificates ?? []).flatMap(certificateEntries);
  if (keys.length + certificates.length === 0) {
    throw invalidArgument('the contents', '{ keys, certificates } with something in them', 'nothing to write');
  }
  checkLimit('items', keys.length + certificates.length);
  checkLimit('totalIterations', protection.iterations * (keys.length + Math.min(certificates.length, 1) + 1));
  pairKeys({ keys, certificates });
  const encodedKeys = keys.map((key) => ({ ...key, value: key.value.export({ type: 'pkcs8', format: 'der' }) }));
  checkKeySizes(encodedKeys.map(({ value }) => value));

  const safes: Promise<Uint8Array>[] = [];
  if (certificates.length > 0) safes.push(encryptedSafe(certificates.map(certificateBag), protection));
  if (keys.length > 0) safes.push(Promise.all(encodedKeys.map((key) => keyBag(key, protection))).then(plainSafe));
  return seal(await Promise.all(safes), protection);
}
