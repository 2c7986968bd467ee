// From the bytes in a bag to the objects of node:crypto.
import { createPrivateKey, type KeyObject, X509Certificate } from 'node:crypto';
import { Tag } from '@x/verify/der';
import { encodePEM } from '@x/verify/pem';
import { type BerReader, readerOf } from '../asn1/ber.js';
import { damaged, notImplemented } from '../errors.js';
import { checkLimit } from '../limits.js';

/** RSA, RSASSA-PSS, DSA, EC, and RFC 8410's four: with one of these, a key that fails to load is damaged. */
const KNOWN_KEY_ALGORITHM = /^(?:1\.2\.840\.(?:113549\.1\.1\.10?|10040\.4\.1|10045\.2\.1)|1\.3\.101\.11[0-3])$/;

/** P-256, P-384 and P-521, which every runtime has. */
const KNOWN_CURVE = /^(?:1\.2\.840\.10045\.3\.1\.7|1\.3\.132\.0\.3[45])$/;

/** DSA, and Diffie-Hellman in PKCS#3 and in X9.42. */
const FINITE_FIELD_ALGORITHMS = ['1.2.840.10040.4.1', '1.3.14.3.2.12', '1.2.840.113549.1.3.1', '1.2.840.10046.2.1'];

/** RFC 5208 §5: PrivateKeyInfo. */
function keyAlgorithm(der: Buffer): { oid: string; parameters: BerReader } {
  return readerOf(der).sequence((fields) => {
    fields.integer();
    const algorithm = fields.algorithm();
    while (fields.nextTag !== undefined) fields.raw();
    return algorithm;
  });
}

/** Takes all the keys of a file, before any is loaded. */
export function checkKeySizes(keys: readonly Buffer[]): void {
  let finiteFieldBytes = 0;
  for (const der of keys) {
    checkLimit('keyBytes', der.length);
    if (!FINITE_FIELD_ALGORITHMS.includes(keyAlgorithm(der).oid)) continue;
    finiteFieldBytes += der.length;
    checkLimit('finiteFieldKeyBytes', der.length);
    checkLimit('totalFiniteFieldKeyBytes', finiteFieldBytes);
  }
}

export function loadKey(der: Buffer): KeyObject {
  try {
    return createPrivateKey({ key: der, format: 'der', type: 'pkcs8' });
  } catch (cause) {
    const { oid, parameters } = keyAlgorithm(der);
    if (!KNOWN_KEY_ALGORITHM.test(oid)) throw notImplemented(`The key algorithm ${oid}`);
    const curve = parameters.nextTag === Tag.oid ? parameters.oid() : undefined;
    if (curve !== undefined && !KNOWN_CURVE.test(curve)) throw notImplemented(`The curve ${curve}`);
    throw damaged('a private key is malformed', cause);
  }
}

export function loadCertificate(der: Uint8Array): X509Certificate {
  checkLimit('certificateBytes', der.length);
  // Node looks for PEM first even in DER, and would take a certificate that this one merely quotes.
  const quotesPEM = Buffer.from(der).includes('-----BEGIN');
  try {
    return new X509Certificate(quotesPEM ? encodePEM('CERTIFICATE', der) : der);
  } catch (cause) {
    throw damaged('a certificate is malformed', cause);
  }
}
