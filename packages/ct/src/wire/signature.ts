// A log's key, and the `digitally-signed` element of RFC 5246 §4.7.
import { type KeyObject, sign, verify } from 'node:crypto';
import { CTError } from '../errors.js';
import { Reader, vector } from './tls.js';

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

function signatureAlgorithm(key: KeyObject): number {
  return key.asymmetricKeyType === 'rsa' ? RSA : ECDSA;
}

export function signElement(data: Uint8Array, privateKey: KeyObject): Buffer {
  const algorithms = Buffer.of(SHA256, signatureAlgorithm(privateKey));
  return Buffer.concat([algorithms, vector(2, sign('sha256', data, privateKey))]);
}

export function verifyElement(data: Uint8Array, element: Uint8Array, publicKey: KeyObject): boolean {
  const reader = new Reader(element);
  if (reader.uint(1) !== SHA256 || reader.uint(1) !== signatureAlgorithm(publicKey)) return false;
  return verify('sha256', data, publicKey, reader.vector(2));
}
