// The outside of a file: what can be read before the MAC has been checked.

import { Tag } from '@x/verify/der';
import { decodeText } from '@x/verify/pem';
import { type BerReader, readerOf } from '../asn1/ber.js';
import { damaged, KeystoreError, notImplemented } from '../errors.js';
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

const JAVA_FORMATS: Readonly<Record<string, string>> = { feedfeed: 'JKS', cececece: 'JCEKS' };

/** NUL, the end of a line and a space: what fixed-size buffers and editors leave at the end of a file. */
const PADDING = [0x00, 0x0a, 0x0d, 0x20];

function notPKCS12(reason: string): KeystoreError {
  return new KeystoreError('ERR_DECRYPTION', `This is not a PKCS#12 file: ${reason}.`);
}

/** Secret stores and CI variables hold a file as base64. Anything else is told apart, so as to say what it is. */
function toBinary(bytes: Uint8Array): Uint8Array {
  if (bytes[0] === Tag.sequence) return bytes;
  const javaFormat = JAVA_FORMATS[Buffer.from(bytes.subarray(0, 4)).toString('hex')];
  if (javaFormat !== undefined) {
    const advice = 'Convert it with `keytool -importkeystore -deststoretype PKCS12`.';
    throw new KeystoreError('ERR_NOT_IMPLEMENTED', `Java's ${javaFormat} format is not supported. ${advice}`);
  }
  const text = decodeText(bytes);
  if (text.trim() === '') throw notPKCS12('it is empty');
  // `certutil -encode` calls whatever it encodes a certificate.
  const base64 = text.replace(/-----(?:BEGIN|END) (?:PKCS12|CERTIFICATE)-----/g, '').trimStart();
  if (base64.startsWith('M') && !/[^\w+/= \t\r\n-]|-----/.test(base64)) return Buffer.from(base64, 'base64');
  throw notPKCS12(text.includes('-----BEGIN ') ? 'it is PEM' : 'it is neither ASN.1 nor base64');
}

function readSafes(contentInfo: BerReader): Buffer {
  const type = contentInfo.oid();
  if (type === SIGNED_DATA) throw notImplemented('A file that is signed with a public key (signedData)');
  if (type !== DATA) throw damaged(`its content has the unknown type ${type}`);
  return contentInfo.explicit((content) => content.octets());
}

/** RFC 7292 §4: PFX. */
export function readEnvelope(bytes: Uint8Array): Envelope {
  checkLimit('bytes', bytes.length);
  const file = readerOf(toBinary(bytes));
  const envelope = file.sequence((fields) => {
    if (fields.nextTag !== Tag.integer) throw notPKCS12('it has no version, so it may be a certificate (.cer or .p7b)');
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
