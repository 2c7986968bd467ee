// Java's own keystores, JKS and JCEKS, as OpenJDK's JavaKeyStore writes them. Only their certificates are read.
import { createHash, timingSafeEqual } from 'node:crypto';
import { damaged, KeystoreError } from './errors.js';
import { checkLimit } from './limits.js';

export type JavaFormat = 'JKS' | 'JCEKS';

export interface JavaCertificate {
  readonly der: Buffer;
  readonly alias: string;
  /** False for one in the chain of a key. */
  readonly isTrusted: boolean;
}

export interface JavaKeystore {
  readonly certificates: readonly JavaCertificate[];
  readonly keyAliases: readonly string[];
}

const FORMATS: Readonly<Record<string, JavaFormat>> = { feedfeed: 'JKS', cececece: 'JCEKS' };
const ENTRY = { privateKey: 1, trustedCertificate: 2, secretKey: 3 } as const;
const DATE_BYTES = 8;
const DIGEST_BYTES = 20;

export function javaFormatOf(bytes: Uint8Array): JavaFormat | undefined {
  return FORMATS[Buffer.from(bytes.subarray(0, 4)).toString('hex')];
}

export function conversionAdvice(format: JavaFormat): string {
  const source = `-srcstoretype ${format} -srckeystore FILE`;
  return `\`keytool -importkeystore ${source} -deststoretype PKCS12 -destkeystore converted.p12\` turns the file into PKCS#12`;
}

/** What java.io.DataInput reads. */
class DataInput {
  #rest: Buffer;

  constructor(bytes: Buffer) {
    this.#rest = bytes;
  }

  get rest(): Buffer {
    return this.#rest;
  }

  take(length: number): Buffer {
    if (length > this.#rest.length) throw damaged('it is cut short, or a length in it is wrong');
    const taken = this.#rest.subarray(0, length);
    this.#rest = this.#rest.subarray(length);
    return taken;
  }

  number(): number {
    return this.take(4).readUInt32BE();
  }

  bytes(): Buffer {
    return this.take(this.number());
  }

  /** Modified UTF-8, which encodes each unit of UTF-16 on its own. */
  text(): string {
    const bytes = this.take(this.take(2).readUInt16BE());
    const units: number[] = [];
    for (const byte of bytes) {
      if (byte >> 6 === 0b10) units.push(((units.pop() ?? 0) << 6) | (byte & 0x3f));
      else units.push(byte < 0x80 ? byte : byte & (byte < 0xe0 ? 0x1f : 0x0f));
    }
    return units.map((unit) => String.fromCharCode(unit)).join('');
  }
}

function checkDigest(content: Buffer, expected: Buffer, password: string): void {
  const key = Buffer.from(password, 'utf16le').swap16();
  if (timingSafeEqual(createHash('sha1').update(key).update('Mighty Aphrodite').update(content).digest(), expected))
    return;
  const message = 'The password is incorrect, or the file has been changed: the digest does not match.';
  throw new KeystoreError('ERR_INCORRECT_PASSWORD', message);
}

/** As in Java, the digest is checked only if there is a password. */
export function readJavaKeystore(file: Uint8Array, password: string | undefined): JavaKeystore {
  const bytes = Buffer.from(file.buffer, file.byteOffset, file.byteLength);
  const input = new DataInput(bytes);
  const format = javaFormatOf(input.take(4));
  const version = input.number();
  if (version !== 1 && version !== 2) {
    throw new KeystoreError('ERR_NOT_IMPLEMENTED', `Version ${version} of ${format} is not supported.`);
  }

  const certificates: JavaCertificate[] = [];
  const keyAliases: string[] = [];
  const addCertificate = (alias: string, isTrusted: boolean): void => {
    if (version === 2) input.text();
    checkLimit('items', certificates.push({ der: input.bytes(), alias, isTrusted }) + keyAliases.length);
  };
  for (let left = input.number(); left > 0; left--) {
    const [kind, alias] = [input.number(), input.text(), input.take(DATE_BYTES)];
    if (kind === ENTRY.trustedCertificate) addCertificate(alias, true);
    else if (kind === ENTRY.privateKey) {
      checkLimit('items', keyAliases.push(alias) + certificates.length);
      input.bytes();
      for (let chain = input.number(); chain > 0; chain--) addCertificate(alias, false);
    } else if (kind === ENTRY.secretKey && format === 'JCEKS') {
      // It is a serialized Java object, and has no length by which to pass over it.
      const message = `A secret key in JCEKS is not supported. ${conversionAdvice(format)}.`;
      throw new KeystoreError('ERR_NOT_IMPLEMENTED', message);
    } else throw damaged(`an entry is of the unknown kind ${kind}`);
  }

  const content = bytes.subarray(0, bytes.length - input.rest.length);
  const digest = input.take(DIGEST_BYTES);
  // A count of entries that is too low would hide the rest.
  if (input.rest.some((byte) => byte > 0x20)) throw damaged('there is more after the end of the file');
  if (password !== undefined) checkDigest(content, digest, password);
  return { certificates, keyAliases };
}
