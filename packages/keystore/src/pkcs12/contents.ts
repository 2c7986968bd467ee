import type { KeyObject, X509Certificate } from 'node:crypto';

/** An attribute of a key or a certificate, such as the name of a Windows key provider. */
export interface Attribute {
  readonly oid: string;
  /** Each is one encoded ASN.1 value. */
  readonly values: readonly Uint8Array[];
}

export interface Entry<T> {
  value: T;
  /** What Java calls the alias. */
  friendlyName?: string;
  /** The same on a key and on its certificate. */
  localKeyId?: Uint8Array;
  /** All the others. */
  attributes?: readonly Attribute[];
}

/** Keys and certificates, each in the order of the file. */
export interface Contents {
  keys: Entry<KeyObject>[];
  certificates: Entry<X509Certificate>[];
}

export type Labels = Omit<Entry<unknown>, 'value'>;
