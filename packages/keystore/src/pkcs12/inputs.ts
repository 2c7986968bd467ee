// What callers hand to the writers, brought to one shape.
import { type KeyObject, X509Certificate } from 'node:crypto';
import { types } from 'node:util';
import type { Input } from '@x/verify';
import { readCertificateFiles } from '@x/verify/files';
import { decodeBundle, decodePrivateKey } from '@x/verify/pem';
import { invalidArgument, KeystoreError, typeOf } from '../errors.js';
import type { Entry } from './contents.js';
import { loadCertificate } from './values.js';

/** A private key: parsed, or as PEM or DER that is not encrypted. */
export type KeyInput = KeyObject | string | Uint8Array;

/** A certificate that is parsed, or certificates in any form that @x/verify reads. */
export type CertificateInput = Input;

export function asEntry<T>(input: T | Entry<T>): Entry<T> {
  const isEntry = (each: T | Entry<T>): each is Entry<T> =>
    typeof each === 'object' && each !== null && 'value' in each;
  return isEntry(input) ? input : { value: input };
}

function unreadable(what: string, cause: unknown): KeystoreError {
  const reason = cause instanceof Error ? cause.message : String(cause);
  return new KeystoreError('ERR_INVALID_ARGUMENT', `Cannot read a ${what}. ${reason}`, { cause });
}

function parse<T>(what: string, read: () => T): T {
  try {
    return read();
  } catch (cause) {
    throw unreadable(what, cause);
  }
}

export function checkList<T>(name: string, list: Iterable<T>): T[] {
  // A string and a Buffer can be iterated too, but not with any sense.
  const isList = typeof list === 'object' && list !== null && Symbol.iterator in list && !ArrayBuffer.isView(list);
  if (!isList) throw invalidArgument(name, 'an array', typeOf(list));
  return [...list];
}

export function keyEntry(input: KeyInput | Entry<KeyInput>): Entry<KeyObject> {
  const entry = asEntry(input);
  const given = entry.value;
  const value = types.isKeyObject(given) ? given : parse('private key', () => decodePrivateKey(given));
  if (value.type !== 'private') throw invalidArgument('a key', 'private', `a ${value.type} key`);
  return { ...entry, value };
}

function certificatesIn(input: CertificateInput): X509Certificate[] {
  if (input instanceof X509Certificate) return [input];
  const given = typeof input === 'object' && input !== null && 'der' in input ? input.der : input;
  return parse('certificate', () => decodeBundle(given).map(loadCertificate));
}

/** Of several certificates in one PEM, the first takes the entry's name and attributes. */
export function certificateEntries(input: CertificateInput | Entry<CertificateInput>): Entry<X509Certificate>[] {
  const entry = asEntry(input);
  return certificatesIn(entry.value).map((value, index) => (index === 0 ? { ...entry, value } : { value }));
}

/** Those that OpenSSL's trust settings reject, in inputs that have been read without fault. Only text or bytes have any. */
export async function rejectedIn(inputs: readonly unknown[]): Promise<X509Certificate[]> {
  const sources = inputs
    .map((input) => (types.isAnyArrayBuffer(input) ? new Uint8Array(input) : input))
    .filter((input) => typeof input === 'string' || types.isUint8Array(input))
    .map((input) => ({ name: 'A certificate', bytes: Buffer.from(input) }));
  const { rejected } = await readCertificateFiles(sources, (der) => der).catch((cause) => {
    throw unreadable('certificate', cause);
  });
  return rejected.map(loadCertificate);
}
