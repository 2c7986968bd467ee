// The outside of a file: what can be read before the MAC has been checked.

import { types } from 'node:util';
import { Tag } from '@x/verify/der';
import { decodeBinary, decodeText } from '@x/verify/pem';
import { type BerReader, readerOf } from '../asn1/ber.js';
import { damaged, invalidArgument, KeystoreError, notImplemented, typeOf } from '../errors.js';
import { conversionAdvice, javaFormatOf } from '../jks.js';
import { checkLimit } from '../limits.js';
import { type MAC, readMAC } from '../pbe/mac.js';
import { DATA, SIGNED_DATA } from './oids.js';

export interface Envelope {
  /** The encoded AuthenticatedSafe, which is what the MAC covers. */
  readonly safes: Buffer;
  readonly mac: MAC | undefined;
  /** For reading the rest within the same limits. */
  readonly file: BerReader;
}

type Given = string | Uint8Array | ArrayBuffer;

/** NUL, Ctrl-Z, the end of a line and a space: what fixed-size buffers and editors leave at the end of a file. */
const PADDING = [0x00, 0x1a, 0x0a, 0x0d, 0x20];

const FROM_PEM = '`x-keystore from-pem FILE --out converted.p12` makes one of it';

function notPKCS12(reason: string): KeystoreError {
  return new KeystoreError('ERR_DECRYPTION', `This is not a PKCS#12 file: ${reason}.`);
}

/** Secret stores and CI variables hold a file as base64. Undefined for what is neither that nor binary. */
export function binaryOf(given: string | Uint8Array): Uint8Array | undefined {
  try {
    return decodeBinary(given) ?? fromLooseBase64(given);
  } catch (error) {
    if (Object(error).code === 'ERR_MALFORMED_PEM') return fromLooseBase64(given);
    throw error;
  }
}

/** PKCS#12 knows its own length, so nothing can be lost with a missing BEGIN or END line, or with either alphabet. */
function fromLooseBase64(given: string | Uint8Array): Uint8Array | undefined {
  const text = typeof given === 'string' ? given : decodeText(given);
  const base64 = text.replace(/-----(?:BEGIN|END) (?:PKCS12|CERTIFICATE)-----/g, '');
  const bytes = /[^\w+/=\s-]|-----/.test(base64) ? undefined : Buffer.from(base64, 'base64');
  return bytes && startsAsPKCS12(bytes) ? bytes : undefined;
}

/** Whether it is a SEQUENCE that starts with a version, as no file of certificates does. */
export function startsAsPKCS12(bytes: Uint8Array): boolean {
  const length = bytes[1] ?? 0;
  return bytes[0] === Tag.sequence && bytes[2 + Math.max(0, length - 0x80)] === Tag.integer;
}

/** Anything but PKCS#12 is told apart, so as to say what it is. */
function toBinary(file: Given): Uint8Array {
  const given = types.isAnyArrayBuffer(file) ? new Uint8Array(file) : file;
  if (typeof given !== 'string' && !types.isUint8Array(given)) {
    throw invalidArgument('the file', 'a Uint8Array, or base64', typeOf(given));
  }
  checkLimit('bytes', given.length);
  const bytes = typeof given !== 'string' && given[0] === Tag.sequence ? given : binaryOf(given);
  const format = bytes && javaFormatOf(bytes);
  if (format !== undefined) {
    throw new KeystoreError(
      'ERR_NOT_IMPLEMENTED',
      `Java's ${format} format is not supported. ${conversionAdvice(format)}.`,
    );
  }
  if (bytes !== undefined) return bytes;
  const text = typeof given === 'string' ? given : decodeText(given);
  if (text.includes('-----BEGIN ')) throw notPKCS12(`it is PEM. ${FROM_PEM}`);
  if (typeof given === 'string')
    throw invalidArgument('the file', 'base64 or a Uint8Array', 'string with something else');
  throw notPKCS12(text.trim() === '' ? 'it is empty' : 'it is neither ASN.1 nor base64');
}

function readSafes(contentInfo: BerReader): Buffer {
  const type = contentInfo.oid();
  if (type === SIGNED_DATA) throw notImplemented('A file that is signed with a public key (signedData)');
  if (type !== DATA) throw damaged(`its content has the unknown type ${type}`);
  return contentInfo.explicit((content) => content.octets());
}

/** RFC 7292 §4: PFX. */
export function readEnvelope(bytes: Given): Envelope {
  const file = readerOf(toBinary(bytes));
  const envelope = file.sequence((fields) => {
    if (fields.nextTag !== Tag.integer)
      throw notPKCS12(`it has no version, so it may be a certificate (.cer or .p7b). ${FROM_PEM}`);
    const version = fields.integer();
    if (version !== 3) throw notPKCS12(`its version is ${version}, not 3, so it may be a private key`);
    return {
      safes: fields.sequence(readSafes),
      mac: fields.nextTag === undefined ? undefined : fields.sequence(readMAC),
    };
  });
  // Were anything allowed here, one wrong length could leave the MAC outside the file, unchecked.
  if (!file.rest.every((byte) => PADDING.includes(byte))) throw damaged('there is more after the end of the file');
  return { ...envelope, file };
}
