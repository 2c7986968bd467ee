// Writing PKCS#12, as the commands do it.
import type { EncodeOptions } from '../pbe/protect.js';
import { note, UsageError, wholeNumber } from './command.js';
import { checkOutputs } from './files.js';
import { PASSWORD_HELP, PASSWORD_OPTIONS } from './password.js';

export const WRITE_OPTIONS = {
  out: { type: 'string', short: 'o' },
  force: { type: 'boolean', default: false },
  legacy: { type: 'boolean', default: false },
  iterations: { type: 'string' },
  'salt-length': { type: 'string' },
  ...PASSWORD_OPTIONS,
} as const;

export const WRITE_HELP: string = `  -o, --out FILE         The file to write
  --force                Replace it if it exists
  --legacy               3DES and SHA-1, for old Windows, macOS and Java
  --iterations N         For each key derivation (default 100000)
  --salt-length N        In bytes, from 8 to 64 (default 20)
${PASSWORD_HELP}`;

interface WriteValues {
  readonly out?: string;
  readonly force: boolean;
  readonly legacy: boolean;
  readonly iterations?: string;
  readonly 'salt-length'?: string;
}

export function writeSettings(values: WriteValues): { path: string; options: EncodeOptions } {
  if (values.out === undefined) throw new UsageError('Name the file to write with --out.');
  checkOutputs([values.out], values.force);
  const iterations = wholeNumber('iterations', values.iterations);
  const saltLength = wholeNumber('salt-length', values['salt-length']);
  return { path: values.out, options: { legacy: values.legacy, iterations, saltLength } };
}

export function noteIfJavaRefuses(password: string): void {
  if (/[^ -~]/.test(password)) note('The password is not printable ASCII, so Java may refuse the file.');
}
