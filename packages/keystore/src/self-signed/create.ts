import { createPublicKey, type KeyObject, randomBytes, webcrypto, type X509Certificate } from 'node:crypto';
import { types } from 'node:util';
import { checkInteger, invalidArgument, typeOf } from '../errors.js';
import { loadCertificate } from '../pkcs12/values.js';
import type { PEMIdentity } from '../to-pem.js';
import { type KeyType, keyFor, signerFor } from './keys.js';
import { identityOf, type Subject } from './names.js';

export interface SelfSignedOptions {
  /** A common name, `CN=Shop,O=Example`, or `{ CN, O, OU, L, ST, C }`. Default: the first of `names`. */
  readonly subject?: string | Subject;
  /** DNS names and IP addresses. Default: the common name if it is one; with no subject, this machine's. */
  readonly names?: readonly string[];
  /** The kind of key to make, or a private key to use. Default P-256. */
  readonly key?: KeyType | KeyObject;
  /** Default: five minutes ago, for the sake of clocks that are slow. */
  readonly notBefore?: Date;
  /** Give this or `days`. */
  readonly notAfter?: Date;
  /** From `notBefore`. Default 365. */
  readonly days?: number;
}

export interface SelfSigned extends PEMIdentity {
  certificate: X509Certificate;
  privateKey: KeyObject;
  publicKey: KeyObject;
}

const MINUTE = 60_000;
const DAY = 86_400_000;

/** RFC 5280 §4.1.2.5: whole seconds, in the years that a certificate can spell. */
function checkDate(name: string, date: Date): Date {
  if (!types.isDate(date)) throw invalidArgument(name, 'a Date', typeOf(date));
  const year = date.getUTCFullYear();
  if (!(year >= 1950 && year <= 9999)) throw invalidArgument(name, 'in a year from 1950 to 9999', String(year));
  return new Date(date.getTime() - date.getUTCMilliseconds());
}

function validityOf({ notBefore: start, notAfter: end, days }: SelfSignedOptions): { notBefore: Date; notAfter: Date } {
  if (end !== undefined && days !== undefined) throw invalidArgument('the validity', 'notAfter or days', 'both');
  const notBefore = checkDate('notBefore', start ?? new Date(Date.now() - 5 * MINUTE));
  const lifetime = checkInteger('days', days ?? 365, 1, 3_000_000) * DAY;
  const notAfter = checkDate('notAfter', end ?? new Date(notBefore.getTime() + lifetime));
  if (notAfter > notBefore) return { notBefore, notAfter };
  throw invalidArgument('notAfter', `after notBefore (${notBefore.toISOString()})`, notAfter.toISOString());
}

/** The library is slow to load, and needs a polyfill that changes the global `Reflect`: both wait until now. */
async function loadX509(): Promise<typeof import('@peculiar/x509')> {
  if (!('getMetadata' in Reflect)) await import('reflect-metadata');
  return import('@peculiar/x509');
}

/**
 * Makes a key and a certificate for a TLS server or client. It is no CA: trusting it trusts nothing else.
 *
 * @example
 * const { key, cert } = await createSelfSigned({ names: ['dev.example.com'], key: 'rsa-2048', days: 30 });
 */
export async function createSelfSigned(options: SelfSignedOptions = {}): Promise<SelfSigned> {
  if (typeof options !== 'object' || options === null) throw invalidArgument('options', 'an object', typeOf(options));
  const { subject, altNames } = identityOf(options.subject, options.names);
  const validity = validityOf(options);
  const [privateKey, x509] = await Promise.all([keyFor(options.key ?? 'P-256'), loadX509()]);
  const publicKey = createPublicKey(privateKey);
  const spki = publicKey.export({ type: 'spki', format: 'der' });

  // With its string type given, the library takes a value as it is, and looks for no quotes or escapes in it.
  const name = new x509.Name(
    Object.entries(subject).map(([type, value]) => ({
      [type]: [type === 'C' ? { printableString: value } : { utf8String: value }],
    })),
  );
  const { digitalSignature, keyEncipherment } = x509.KeyUsageFlags;
  const keyUsage = digitalSignature | (privateKey.asymmetricKeyType === 'rsa' ? keyEncipherment : 0);
  const keyId = await x509.SubjectKeyIdentifierExtension.create(spki, false, webcrypto);
  const extensions = [
    new x509.BasicConstraintsExtension(false, undefined, true),
    new x509.KeyUsagesExtension(keyUsage, true),
    new x509.ExtendedKeyUsageExtension([x509.ExtendedKeyUsage.serverAuth, x509.ExtendedKeyUsage.clientAuth]),
    ...(altNames.length > 0 ? [new x509.SubjectAlternativeNameExtension(altNames)] : []),
    keyId,
    new x509.AuthorityKeyIdentifierExtension(keyId.keyId),
  ];
  // RFC 5280 §4.1.2.2: positive, and at most 20 bytes.
  const serialNumber = `01${randomBytes(16).toString('hex')}`;
  const signer = await signerFor(privateKey);
  const { rawData } = await x509.X509CertificateGenerator.create(
    { serialNumber, subject: name, issuer: name, ...validity, extensions, publicKey: spki, ...signer },
    webcrypto,
  );

  const certificate = loadCertificate(new Uint8Array(rawData));
  const key = privateKey.export({ type: 'pkcs8', format: 'pem' }).toString();
  return { key, cert: certificate.toString(), certificate, privateKey, publicKey };
}
