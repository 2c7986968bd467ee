// A log's key, and the `digitally-signed` element of RFC 5246 §4.7.
import { type KeyObject, sign, verify } from 'node:crypto';
import { CTError } from '../errors.js';
import { vector } from './tls.js';

const SHA256 = 4;
const RSA = 1;
const ECDSA = 3;

/** RFC 6962 §2.1.4 allows a log two kinds of key. */
export function checkLogKey(key: KeyObject): void {
  const type = key.asymmetricKeyType;
  const { namedCurve, modulusLength } = key.asymmetricKeyDetails ?? {};
  if (namedCurve === 'prime256v1' || (type === 'rsa' && (modulusLength ?? 0) >= 2048)) return;
  const found = `${type} ${namedCurve ?? modulusLength ?? ''}`.trim();
  throw new CTError('ERR_UNSUPPORTED_KEY', `A log's key must be P-256, or RSA of 2048 bits or more; got ${found}.`);
}

function toElement(signature: Uint8Array, key: KeyObject): Buffer {
  return Buffer.concat([Buffer.of(SHA256, key.asymmetricKeyType === 'rsa' ? RSA : ECDSA), vector(2, signature)]);
}

export function signElement(data: Uint8Array, privateKey: KeyObject): Buffer {
  return toElement(sign('sha256', data, privateKey), privateKey);
}

export function verifyElement(data: Uint8Array, element: Uint8Array, publicKey: KeyObject): boolean {
  const signature = element.subarray(4);
  return toElement(signature, publicKey).equals(element) && verify('sha256', data, publicKey, signature);
}
