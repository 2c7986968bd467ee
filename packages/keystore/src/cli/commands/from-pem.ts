import type { KeyObject, X509Certificate } from 'node:crypto';
import { VerifyError } from '@x/verify';
import { decodePrivateKey, decodeText } from '@x/verify/pem';
import { certificateOf, chainOf, isSelfIssued } from '../../chain.js';
import { quote } from '../../errors.js';
import { encodePKCS12 } from '../../pkcs12/encode.js';
import {
  type Certificates,
  expiryRemarks,
  nameOfInput,
  noteRemarks,
  readCertificates,
  sha256Of,
  sourceOf,
} from '../certificate-files.js';
import { type Command, counted, inFile, note, parse, UsageError } from '../command.js';
import { writeOutputs } from '../files.js';
import { givenPassword, newPassword, unlock } from '../password.js';
import { noteIfJavaRefuses, WRITE_HELP, WRITE_OPTIONS, writeSettings } from '../pkcs12-files.js';

interface Found {
  readonly keys: KeyObject[];
  readonly certificates: X509Certificate[];
}

const isAbsence = (error: unknown): boolean => error instanceof VerifyError && error.code === 'ERR_NO_PEM_DATA';

async function readKey(path: string, bytes: Buffer, keyPassword: string | undefined): Promise<KeyObject | undefined> {
  if ((decodeText(bytes).match(/BEGIN [A-Z ]{0,20}PRIVATE KEY/g)?.length ?? 0) > 1) {
    throw new UsageError('It has several private keys. Put each in a file of its own.');
  }
  try {
    return await unlock(path, (passphrase) => decodePrivateKey(bytes, { passphrase }), keyPassword, 'key-password');
  } catch (error) {
    if (isAbsence(error)) return undefined;
    throw error;
  }
}

/** A folder gives only certificates. */
async function readFiles(paths: readonly string[], keyPassword: string | undefined): Promise<Found> {
  const keys: KeyObject[] = [];
  const all: Certificates[] = [];
  for (const path of paths) {
    const source = await sourceOf(path);
    const key =
      typeof source === 'string' ? undefined : await inFile(path, () => readKey(path, source.bytes, keyPassword));
    if (key !== undefined && !keys.some((known) => known.equals(key))) keys.push(key);
    try {
      const found = await readCertificates([source]);
      const remarks = found.remarks.filter(({ kind }) => kind !== 'private-key' || key === undefined);
      const expired = expiryRemarks(nameOfInput(path), found.certificates.filter(isSelfIssued));
      all.push({ ...found, remarks: [...remarks, ...expired] });
    } catch (error) {
      if (!isAbsence(error) || key === undefined) throw error;
    }
  }
  const rejected = new Set(all.flatMap((each) => each.rejected).map((each) => each.fingerprint256));
  const certificates = all.flatMap((each) => each.certificates).filter((each) => !rejected.has(each.fingerprint256));
  noteRemarks(
    all.flatMap((each) => each.remarks),
    new Set(certificates.map(sha256Of)),
  );
  return { keys, certificates };
}

/** Each key's chain, leaf first, and then the other certificates; each only once. */
function inOrder({ keys, certificates }: Found): X509Certificate[] {
  if (certificates.length === 0) return [];
  const entries = certificates.map((value) => ({ value }));
  const chains = keys.flatMap((value) => {
    const leaf = certificateOf({ value }, entries);
    if (leaf === undefined) throw new UsageError('A private key matches none of the certificates.');
    return chainOf(leaf.value, certificates);
  });
  return [...new Map([...chains, ...certificates].map((each) => [each.fingerprint256, each])).values()];
}

export const fromPEMCommand: Command = {
  summary: 'Put a key and its certificates into a PKCS#12 file',
  help: `Usage: x-keystore from-pem FILE... --out FILE [options]

Each FILE holds a private key, certificates or both, in any order and form. A folder gives its certificates.

  --name NAME            The key's friendly name, which Java calls its alias
${WRITE_HELP}
  --no-password          Leave the password empty
  --key-password-file FILE, --key-password-env NAME
                         Where the password of an encrypted key is

Example: x-keystore from-pem key.pem chain.pem --out server.pfx`,

  async run(args) {
    const text = { type: 'string' } as const;
    const own = { name: text, 'key-password-file': text, 'key-password-env': text };
    const { values, positionals } = parse(args, { ...own, 'no-password': { type: 'boolean' }, ...WRITE_OPTIONS });
    if (values['no-password'] && (values['password-file'] ?? values['password-env']) !== undefined) {
      throw new UsageError('Give a password or --no-password, not both.');
    }
    if (positionals.length === 0) throw new UsageError('Name the files that hold the key and the certificates.');
    if (
      [...positionals, values['password-file'], values['key-password-file']].filter((each) => each === '-').length > 1
    ) {
      throw new UsageError('Only one input can come from standard input.');
    }
    const { path, options } = writeSettings(values);
    const keyPassword = await givenPassword(values, 'key-password');

    const found = await readFiles(positionals, keyPassword);
    if (values.name !== undefined && found.keys.length !== 1) {
      throw new UsageError(`--name is for one key, and the files have ${counted(found.keys.length, 'key')}.`);
    }
    const keys = found.keys.map((value) => ({ value, friendlyName: values.name }));
    const certificates = inOrder(found);

    const password = values['no-password'] ? '' : await newPassword(values);
    const data = await encodePKCS12({ keys, certificates }, password, options);
    writeOutputs([{ path, data, secret: keys.length > 0 }], values.force);
    note(`Wrote ${counted(keys.length, 'key')} and ${counted(certificates.length, 'certificate')} to ${quote(path)}.`);
    if (keys.length === 0)
      note('Java ignores certificates that have no key. `x-keystore truststore` writes ones that it trusts.');
    else if (password === '') note('The password is empty: anyone who can read the file can read the key.');
    noteIfJavaRefuses(password);
  },
};
