// Opens the file that info and to-pem are given: PKCS#12, a Java keystore, or certificates in any form.
import type { X509Certificate } from 'node:crypto';
import { VerifyError } from '@x/verify';
import type { Remark } from '@x/verify/files';
import { oid } from '../asn1/der.js';
import { isSelfIssued } from '../chain.js';
import { KeystoreError, quote } from '../errors.js';
import { conversionAdvice, type JavaFormat, javaFormatOf, readJavaKeystore } from '../jks.js';
import type { Entry } from '../pkcs12/contents.js';
import { type Opened, openPKCS12 } from '../pkcs12/decode.js';
import { binaryOf, startsAsPKCS12 } from '../pkcs12/envelope.js';
import { ANY_EXTENDED_KEY_USAGE, JAVA_TRUSTED_KEY_USAGE } from '../pkcs12/oids.js';
import { isTrustedByJava } from '../pkcs12/trust-store.js';
import { loadCertificate } from '../pkcs12/values.js';
import { expiryRemarks, nameOfInput, readCertificates, type Source, sourceOf } from './certificate-files.js';
import { inFile, note, UsageError } from './command.js';
import { givenPassword, unlock } from './password.js';

export interface OpenedFile extends Opened {
  readonly format: 'PKCS#12' | JavaFormat | 'certificates';
  readonly remarks: readonly Remark[];
}

type Use = 'export' | 'display';

function withoutKeys(certificates: Entry<X509Certificate>[], authenticated: boolean): Opened {
  return { contents: { keys: [], certificates, authenticated, skipped: [] }, mac: undefined, encryptions: [] };
}

function openJava(file: string, bytes: Uint8Array, format: JavaFormat, password: string | undefined): OpenedFile {
  const { certificates, keyAliases } = readJavaKeystore(bytes, password);
  const trust = { oid: JAVA_TRUSTED_KEY_USAGE, values: [oid(ANY_EXTENDED_KEY_USAGE)] };
  const entries = certificates.map(({ der, alias, isTrusted }) => ({
    value: loadCertificate(der),
    friendlyName: alias,
    attributes: isTrusted ? [trust] : [],
  }));
  if (password === undefined) note("No password was given, so the file's digest is not checked.");
  const remarks = keyAliases.map((alias): Remark => {
    const problem = `the private key ${quote(alias)} is not read, since it is in ${format}`;
    return { kind: 'private-key', file, message: `${file}: ${problem}. ${conversionAdvice(format)}.` };
  });
  return { ...withoutKeys(entries, password !== undefined), format, remarks };
}

async function openCertificates(source: Source, use: Use): Promise<OpenedFile> {
  try {
    const { certificates, remarks } = await readCertificates([source], { use });
    const entries = certificates.map((value) => ({ value }));
    return { ...withoutKeys(entries, false), format: 'certificates', remarks };
  } catch (cause) {
    if (!(cause instanceof VerifyError)) throw cause;
    const code = cause.code === 'ERR_PEM_TOO_LARGE' ? 'ERR_LIMIT_EXCEEDED' : 'ERR_DECRYPTION';
    const addition = cause.code === 'ERR_NO_PEM_DATA' ? ' It is not a PKCS#12 file or a Java keystore either.' : '';
    throw new KeystoreError(code, cause.message + addition, { cause });
  }
}

async function open(path: string, source: Source, password: string | undefined, use: Use): Promise<OpenedFile> {
  const bytes = typeof source === 'string' ? undefined : binaryOf(source.bytes);
  const format = bytes && javaFormatOf(bytes);
  if (bytes && format) return inFile(path, () => openJava(nameOfInput(path), bytes, format, password));
  if (bytes === undefined || !startsAsPKCS12(bytes)) return openCertificates(source, use);

  const opened = await inFile(path, () => unlock(path, (each = '') => openPKCS12(bytes, each), password));
  if (opened.mac === undefined) note('The file has no MAC: anyone could have changed it without the password.');
  return { ...opened, format: 'PKCS#12', remarks: [] };
}

export async function openFile(
  path: string,
  sources: Parameters<typeof givenPassword>[0],
  use: Use,
): Promise<OpenedFile> {
  if (path === '-' && sources['password-file'] === '-') {
    throw new UsageError('The file and its password cannot both come from standard input.');
  }
  const opened = await open(path, await sourceOf(path), await givenPassword(sources), use);
  const roots = opened.contents.certificates.filter((entry) => isTrustedByJava(entry) || isSelfIssued(entry.value));
  const expired = expiryRemarks(
    nameOfInput(path),
    roots.map(({ value }) => value),
  );
  return { ...opened, remarks: [...opened.remarks, ...expired] };
}
