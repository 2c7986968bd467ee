// What callers hand over, brought to text or bytes. Other libraries' objects are known by their shape.
import { invalidArgument } from '../errors.js';

/** A certificate as an object of another library. */
export type CertificateObject =
  /** Of node:crypto, or from `getPeerCertificate()`. */
  | { readonly raw: Uint8Array }
  /** Of any copy of this package. */
  | { readonly der: Uint8Array; readonly tbs: Uint8Array }
  /** Of @peculiar/x509. */
  | { readonly rawData: ArrayBuffer }
  /** Of pkijs. */
  | { toSchema(): { toBER(): ArrayBuffer } };

export type AnyInput = string | Uint8Array | ArrayBuffer | CertificateObject;

/** Unlike `instanceof`, this knows the arrays of other realms. */
export function isBytes(value: unknown): value is Uint8Array {
  return ArrayBuffer.isView(value) && (value as Uint8Array)[Symbol.toStringTag] === 'Uint8Array';
}

function bytesOf(value: unknown): Uint8Array | undefined {
  if (isBytes(value)) return value;
  const isBuffer = /^\[object (?:Shared)?ArrayBuffer]$/.test(Object.prototype.toString.call(value));
  return isBuffer ? new Uint8Array(value as ArrayBuffer) : undefined;
}

/** Text or bytes, as against a list of inputs. */
export function isEncoded(value: unknown): value is string | Uint8Array | ArrayBuffer {
  return typeof value === 'string' || bytesOf(value) !== undefined;
}

function encodingIn(input: unknown): unknown {
  const object = Object(input);
  if (typeof object.toSchema !== 'function')
    return object.rawData ?? (object.tbs === undefined ? object.raw : object.der);
  try {
    return object.toSchema().toBER();
  } catch {
    return undefined;
  }
}

export function textOrBytes(input: AnyInput, what: string): string | Uint8Array {
  if (typeof input === 'string') return input;
  const bytes = bytesOf(input) ?? bytesOf(encodingIn(input));
  if (bytes === undefined) throw invalidArgument('input', `${what} as text, bytes or a parsed object`, input);
  return bytes;
}
