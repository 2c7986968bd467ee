import { createHash, createPublicKey, type KeyObject, randomBytes } from 'node:crypto';
import { explicit, integer, sequence, time, toPEM } from './der.js';
import * as ext from './extensions.js';
import { generateKey, type KeyType, type SigningOptions, signatureAlgorithm, signed } from './keys.js';
import { type GeneralNameInput, type NameInput, name } from './names.js';

export interface CertificateOptions extends SigningOptions {
  readonly subject?: NameInput;
  /** A kind of key to make (default P-256), or a private key to use again. */
  readonly key?: KeyType | KeyObject;
  /** Subject alternative names. A leaf's default is localhost and 127.0.0.1. */
  readonly names?: readonly GeneralNameInput[];
  readonly serial?: bigint;
  /** Default: a day ago. */
  readonly notBefore?: Date;
  /** Default: in 90 days for a leaf, in ten years for a CA. */
  readonly notAfter?: Date;
  /** Added last, in this order; each takes the place of a default extension with its OID. */
  readonly extensions?: readonly ext.Extension[];
  /** The OIDs of default extensions to leave out. */
  readonly omit?: readonly string[];
  /** Default 3. Version 1 has no default extensions. */
  readonly version?: 1 | 3;
}

export interface Issued {
  readonly der: Buffer;
  readonly pem: string;
  readonly sha256: string;
  readonly privateKey: KeyObject;
  readonly keyPEM: string;
  readonly keyId: Buffer;
  /** The DER of the subject's name. */
  readonly subject: Buffer;
  /** The DER of the issuer's name. */
  readonly issuer: Buffer;
  readonly serial: bigint;
}

export type Signer = Pick<Issued, 'subject' | 'privateKey' | 'keyId'>;

export function daysFromNow(days: number): Date {
  return new Date(Math.floor(Date.now() / 1000 + days * 86_400) * 1000);
}

function defaultExtensions(isCA: boolean, options: CertificateOptions): ext.Extension[] {
  const names = options.names ?? (isCA ? [] : ['localhost', '127.0.0.1']);
  return [
    ext.basicConstraints(isCA),
    isCA ? ext.keyUsage('digitalSignature', 'keyCertSign', 'cRLSign') : ext.keyUsage('digitalSignature'),
    ...(isCA ? [] : [ext.extendedKeyUsage('serverAuth', 'clientAuth')]),
    ...(names.length > 0 ? [ext.subjectAltName(names)] : []),
  ];
}

function issue(issuer: Signer | undefined, isCA: boolean, options: CertificateOptions): Issued {
  const { key = 'P-256', extensions = [], omit = [], version = 3 } = options;
  const privateKey = typeof key === 'string' ? generateKey(key) : key;
  const spki = createPublicKey(privateKey).export({ type: 'spki', format: 'der' });
  const keyId = createHash('sha1').update(spki).digest();
  const subject = name(options.subject ?? `Test ${isCA ? 'CA' : 'leaf'} ${keyId.toString('hex', 0, 4)}`);
  const signer = issuer ?? { subject, privateKey, keyId };
  const serial = options.serial ?? BigInt(`0x1${randomBytes(8).toString('hex')}`);

  const identifiers = [ext.subjectKeyIdentifier(keyId), ext.authorityKeyIdentifier(signer.keyId)];
  const defaults = version === 1 ? [] : [...defaultExtensions(isCA, options), ...identifiers];
  const replaced = new Set([...omit, ...extensions.map((each) => each.oid)]);
  const all = [...defaults.filter((each) => !replaced.has(each.oid)), ...extensions];

  const tbs = sequence(
    version === 1 ? undefined : explicit(0, integer(2)),
    integer(serial),
    signatureAlgorithm(signer.privateKey, options),
    signer.subject,
    sequence(time(options.notBefore ?? daysFromNow(-1)), time(options.notAfter ?? daysFromNow(isCA ? 3650 : 90))),
    subject,
    spki,
    all.length > 0 ? explicit(3, ext.encodeExtensions(all)) : undefined,
  );
  const der = signed(tbs, signer.privateKey, options);
  return {
    der,
    pem: toPEM('CERTIFICATE', der),
    sha256: createHash('sha256').update(der).digest('hex'),
    privateKey,
    keyPEM: privateKey.export({ type: 'pkcs8', format: 'pem' }).toString(),
    keyId,
    subject,
    issuer: signer.subject,
    serial,
  };
}

export const createRoot = (options: CertificateOptions = {}): Issued => issue(undefined, true, options);

/** To cross-sign a CA, pass its `subject`, and its `privateKey` as `key`. */
export const createIntermediate = (issuer: Signer, options: CertificateOptions = {}): Issued =>
  issue(issuer, true, options);

export const createLeaf = (issuer: Signer, options: CertificateOptions = {}): Issued => issue(issuer, false, options);

export const createSelfSignedLeaf = (options: CertificateOptions = {}): Issued => issue(undefined, false, options);
