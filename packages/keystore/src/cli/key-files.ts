// Writing a key and its certificates as PEM or DER, for to-pem and self-signed.
import { createPublicKey, type KeyObject, type X509Certificate } from 'node:crypto';
import { quote } from '../errors.js';
import { counted, note, UsageError } from './command.js';
import { checkOutputs, type Output, writeOutputs } from './files.js';

export const KEY_FILE_OPTIONS = {
  out: { type: 'string', short: 'o' },
  'key-out': { type: 'string' },
  'cert-out': { type: 'string' },
  'public-key-out': { type: 'string' },
  'key-format': { type: 'string', default: 'pkcs8' },
  der: { type: 'boolean', default: false },
  force: { type: 'boolean', default: false },
} as const;

export const KEY_FILE_HELP = `  -o, --out FILE         Write the key and the certificates to one file
  --key-out FILE         Write the private key
  --cert-out FILE        Write the certificates
  --public-key-out FILE  Write the public key (SPKI)
  --key-format FORMAT    Of the private key: pkcs8 (default), or pkcs1 for RSA
  --der                  Write DER, not PEM. Of a chain, that is the leaf alone
  --force                Replace files that exist`;

export interface KeyFileValues {
  readonly out?: string;
  readonly 'key-out'?: string;
  readonly 'cert-out'?: string;
  readonly 'public-key-out'?: string;
  readonly 'key-format': string;
  readonly der: boolean;
  readonly force: boolean;
}

function pathsIn(values: KeyFileValues): string[] {
  const paths = [values.out, values['key-out'], values['cert-out'], values['public-key-out']];
  return paths.filter((path) => path !== undefined);
}

export function checkKeyFiles(values: KeyFileValues): void {
  const paths = pathsIn(values);
  if (!['pkcs8', 'pkcs1'].includes(values['key-format'])) {
    throw new UsageError(`Expected --key-format to be pkcs8 or pkcs1, got ${quote(values['key-format'])}.`);
  }
  if (values.der && (paths.length === 0 || values.out !== undefined)) {
    throw new UsageError('A DER file holds one thing. With --der, use --key-out, --cert-out or --public-key-out.');
  }
  const misnamed = paths.find((path) => /\.(?:pfx|p12)$/i.test(path));
  if (misnamed !== undefined) {
    throw new UsageError(`${quote(misnamed)} would not be PKCS#12. \`x-keystore from-pem\` writes that.`);
  }
  checkOutputs(paths, values.force);
}

function exportKey(key: KeyObject, type: 'pkcs1' | 'pkcs8' | 'spki', der: boolean): string | Buffer {
  if (type === 'pkcs1' && key.asymmetricKeyType !== 'rsa') {
    throw new UsageError(`PKCS#1 is only for RSA keys, and this key is ${key.asymmetricKeyType}.`);
  }
  return der ? key.export({ type, format: 'der' }) : key.export({ type, format: 'pem' });
}

/** With no file named, PEM goes to the standard output. */
export function writeKeyFiles(
  values: KeyFileValues,
  key: KeyObject | undefined,
  chain: readonly X509Certificate[],
): void {
  const { der } = values;
  const privateKey = key && exportKey(key, values['key-format'] === 'pkcs1' ? 'pkcs1' : 'pkcs8', der);
  const everything = `${privateKey ?? ''}${chain.join('')}`;
  if (pathsIn(values).length === 0) {
    process.stdout.write(everything);
    return;
  }

  const outputs: Output[] = [];
  const add = (path: string | undefined, what: string, data: Output['data'] | undefined, secret: boolean): void => {
    if (path === undefined) return;
    if (!data) throw new UsageError(`There is no ${what} to write to ${quote(path)}.`);
    outputs.push({ path, data, secret });
  };
  add(values.out, 'key or certificate', everything, key !== undefined);
  add(values['key-out'], 'private key', privateKey, true);
  add(values['cert-out'], 'certificate', der ? chain[0]?.raw : chain.join(''), false);
  add(values['public-key-out'], 'key', key && exportKey(createPublicKey(key), 'spki', der), false);
  writeOutputs(outputs, values.force);

  if (der && values['cert-out'] !== undefined && chain.length > 1) {
    note(`Left out ${counted(chain.length - 1, 'certificate')}: a DER file holds only one.`);
  }
  note(`Wrote ${outputs.map(({ path }) => quote(path)).join(', ')}.`);
}
