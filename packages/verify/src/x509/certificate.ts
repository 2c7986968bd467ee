import { createHash, type KeyObject } from 'node:crypto';
import { invalidArgument, VerifyError } from '../errors.js';
import { copy, isBytes } from '../pem/blocks.js';
import { encodePEM } from '../pem/encode.js';
import { extensionName, type RawExtension } from './extension-list.js';
import type { KeyUsage } from './extensions.js';
import { type Fields, isCA, isSelfIssued, labelOf, readFields } from './fields.js';
import { formatGeneralName, type NameForm } from './general-name.js';
import { formatName } from './name.js';
import { type Hash, isSignedBy } from './signature.js';

export interface Extension {
  readonly oid: string;
  /** Such as `subjectAltName`, for the extensions that have a well-known name. */
  readonly name: string | undefined;
  readonly critical: boolean;
  /** The DER of the value. */
  readonly value: Uint8Array;
}

export interface AltName {
  readonly type: NameForm;
  readonly value: string;
}

export interface SignatureOptions {
  /** Default SHA-256. Ed25519 and Ed448 have their own. */
  readonly hash?: Hash;
  /** For an RSA key. Default PKCS#1 v1.5, unless the key is for PSS alone. */
  readonly padding?: 'pkcs1' | 'pss';
}

const HASHES: readonly Hash[] = ['sha1', 'sha224', 'sha256', 'sha384', 'sha512'];

/** For this package alone: the way from a Certificate to its fields and back. */
export let fieldsOf: (certificate: Certificate) => Fields;
export let certificateOf: (fields: Fields) => Certificate;

/**
 * A parsed certificate. Parsing is not trust: that takes `verify`.
 * Every property is a copy, and every string is safe to print.
 *
 * @example
 * const { subject, notAfter, warnings } = parseCertificate(readFileSync('site.crt'));
 */
export class Certificate {
  readonly #fields: Fields;

  static {
    // One from another copy of this package keeps its fields to itself.
    fieldsOf = (certificate: Certificate): Fields =>
      #fields in certificate ? certificate.#fields : readFields(Buffer.from((certificate as Certificate).der));
    certificateOf = (fields: Fields): Certificate => new Certificate(fields);
  }

  private constructor(fields: Fields) {
    this.#fields = fields;
  }

  get der(): Uint8Array {
    return copy(this.#fields.der);
  }

  /** The DER of the part that is signed. */
  get tbs(): Uint8Array {
    return copy(this.#fields.tbs);
  }

  get pem(): string {
    return encodePEM('CERTIFICATE', this.#fields.der);
  }

  /** The fingerprint, in lower-case hex. */
  get sha256(): string {
    return createHash('sha256').update(this.#fields.der).digest('hex');
  }

  get version(): number {
    return this.#fields.version;
  }

  /** Lower-case hex of the INTEGER as encoded: two's complement, so `00` comes before a high bit. */
  get serialNumber(): string {
    return this.#fields.serial;
  }

  /** As in RFC 4514: `CN=Example Root,O=Example,C=US`. */
  get subject(): string {
    return formatName(this.#fields.subject);
  }

  get issuer(): string {
    return formatName(this.#fields.issuer);
  }

  get subjectDER(): Uint8Array {
    return copy(this.#fields.subject.der);
  }

  get issuerDER(): Uint8Array {
    return copy(this.#fields.issuer.der);
  }

  /** A short name for people: the common name, if there is one. */
  get label(): string {
    return labelOf(this.#fields);
  }

  get notBefore(): Date {
    return new Date(this.#fields.notBefore);
  }

  get notAfter(): Date {
    return new Date(this.#fields.notAfter);
  }

  get isCA(): boolean {
    return isCA(this.#fields);
  }

  /** Whether the subject and the issuer are the same name. */
  get isSelfIssued(): boolean {
    return isSelfIssued(this.#fields);
  }

  /** Undefined if the certificate does not limit its key. */
  get keyUsage(): KeyUsage[] | undefined {
    return this.#fields.known.keyUsage?.slice();
  }

  /** OIDs. Undefined if the certificate does not limit its purposes. */
  get extendedKeyUsage(): string[] | undefined {
    return this.#fields.known.extendedKeyUsage?.slice();
  }

  get subjectAltNames(): AltName[] {
    return (this.#fields.known.altNames ?? []).map((name) => ({ type: name.type, value: formatGeneralName(name) }));
  }

  /** The URLs at which the issuer's certificate is published. */
  get caIssuers(): string[] {
    return this.#accessUrls('1.3.6.1.5.5.7.48.2');
  }

  get ocspResponders(): string[] {
    return this.#accessUrls('1.3.6.1.5.5.7.48.1');
  }

  /** Lower-case hex. */
  get subjectKeyId(): string | undefined {
    return this.#fields.known.subjectKeyId;
  }

  get authorityKeyId(): string | undefined {
    return this.#fields.known.authorityKey?.id;
  }

  /** The DER of the SubjectPublicKeyInfo. */
  get spki(): Uint8Array {
    return copy(this.#fields.publicKey.spki);
  }

  /** Such as `RSA-2048` or `P-256`. */
  get keyAlgorithm(): string {
    return this.#fields.publicKey.description;
  }

  /** Throws ERR_UNSUPPORTED_ALGORITHM for a key that node:crypto cannot import. */
  get publicKey(): KeyObject {
    return this.#fields.publicKey.object;
  }

  /** How the issuer signed it, such as `ECDSA-SHA384`. */
  get signatureAlgorithm(): string {
    return this.#fields.signatureAlgorithm.name;
  }

  /** Every extension, known or not, in the certificate's order. */
  get extensions(): Extension[] {
    return Array.from(this.#fields.extensions.values(), describeExtension);
  }

  /** What is illegal in the encoding, but harmless. `strict` refuses a certificate that has any. */
  get warnings(): string[] {
    return [...new Set(this.#fields.warnings)];
  }

  extension(oid: string): Extension | undefined {
    const extension = this.#fields.extensions.get(oid);
    return extension && describeExtension(extension);
  }

  /**
   * Whether this certificate's key signed `data`. ECDSA and DSA signatures are in DER.
   * It checks the mathematics alone, and accepts weak keys and hashes.
   *
   * @example certificate.verifySignature(manifest, signature, { hash: 'sha256' })
   */
  verifySignature(data: Uint8Array, signature: Uint8Array, options?: SignatureOptions): boolean {
    const { hash = 'sha256', padding = 'pkcs1' } = options ?? {};
    if (!isBytes(data)) throw invalidArgument('data', 'a Uint8Array', data);
    if (!isBytes(signature)) throw invalidArgument('signature', 'a Uint8Array', signature);
    if (!HASHES.includes(hash)) throw invalidArgument('hash', `one of ${HASHES.join(', ')}`, hash);
    if (padding !== 'pkcs1' && padding !== 'pss') throw invalidArgument('padding', 'pkcs1 or pss', padding);

    const key = this.#fields.publicKey;
    if (key.type === undefined || key.inheritsParameters) {
      const message = `The key of "${this.label}" cannot check signatures: it is ${key.description}.`;
      throw new VerifyError('ERR_UNSUPPORTED_ALGORITHM', message, { certificate: this });
    }
    // With no salt length, PSS takes the one that the key demands, or else any.
    const signatureAlgorithm = {
      name: key.description,
      keyType: padding === 'pss' ? 'rsa-pss' : key.type,
      hash: key.type.startsWith('ed') ? null : hash,
    } as const;
    return isSignedBy({ tbs: data, signature, signatureAlgorithm }, key);
  }

  /** What `JSON.stringify` and `console.log` show. */
  toJSON(): Pick<Certificate, 'subject' | 'issuer' | 'serialNumber' | 'notBefore' | 'notAfter' | 'sha256'> {
    const { subject, issuer, serialNumber, notBefore, notAfter, sha256 } = this;
    return { subject, issuer, serialNumber, notBefore, notAfter, sha256 };
  }

  [Symbol.for('nodejs.util.inspect.custom')](): object {
    return this.toJSON();
  }

  #accessUrls(wanted: string): string[] {
    return (this.#fields.known.authorityInfo ?? [])
      .filter(({ method, location }) => method === wanted && location.type === 'uri')
      .map(({ location }) => formatGeneralName(location));
  }
}

function describeExtension({ oid, critical, wrapper }: RawExtension): Extension {
  return { oid, name: extensionName(oid), critical, value: copy(wrapper.content()) };
}
