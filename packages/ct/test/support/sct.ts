// Signs SCTs as RFC 6962 §3.2 says, without the package.
import { createPublicKey, sign } from 'node:crypto';
import { sha256 } from './rfc6962.js';

const number = (value, bytes) => Buffer.from(value.toString(16).padStart(2 * bytes, '0'), 'hex');
export const sized = (bytes, content) => Buffer.concat([number(content.length, bytes), content]);
export const spki = (key) => createPublicKey(key).export({ type: 'spki', format: 'der' });

export const x509Entry = (certificate) => Buffer.concat([number(0, 2), sized(3, certificate.der)]);
export const precertEntry = (ca, tbs) => Buffer.concat([number(1, 2), sha256(spki(ca.privateKey)), sized(3, tbs)]);

export function leafInput(timestamp, entry, extensions = Buffer.of()) {
  return Buffer.concat([number(0, 2), number(timestamp, 8), entry, sized(2, extensions)]);
}

export function signSCT(key, entry, { timestamp = 1_700_000_000_000, extensions = Buffer.of() } = {}) {
  const algorithms = Buffer.of(4, key.asymmetricKeyType === 'rsa' ? 1 : 3);
  const signature = sign('sha256', leafInput(timestamp, entry, extensions), key);
  return {
    sct_version: 0,
    id: sha256(spki(key)).toString('base64'),
    timestamp,
    extensions: extensions.toString('base64'),
    signature: Buffer.concat([algorithms, sized(2, signature)]).toString('base64'),
  };
}
