import { invalidArgument, VerifyError } from '../errors.js';
import { type Block, copy } from '../pem/blocks.js';
import { messageOf } from '../x509/message.js';
import { type FileOptions, type Gathered, gather } from './gather.js';
import type { Source } from './sources.js';

export type { Remark } from './remarks.js';

/**
 * The certificates in files and folders, in any form, with remarks on what was left out. A source is a path, `-` for
 * standard input, or a file that you have read. `parse` gets the DER of each certificate.
 *
 * @example
 * const { certificates, remarks } = await readCertificateFiles(['/etc/ssl/certs'], parseCertificate);
 */
export async function readCertificateFiles<T>(
  sources: readonly (string | Source)[],
  parse: (der: Uint8Array) => T,
  options: FileOptions = {},
): Promise<Gathered<T>> {
  if (!Array.isArray(sources)) throw invalidArgument('sources', 'an array', sources);
  if (typeof parse !== 'function') throw invalidArgument('parse', 'a function', parse);
  const load = ({ der, place }: Block): T => {
    try {
      return parse(copy(der));
    } catch (cause) {
      const problem = messageOf(cause).replace(/^DER structure 1: /, '');
      const isLimit = cause instanceof VerifyError && cause.code === 'ERR_PEM_TOO_LARGE';
      throw new VerifyError(isLimit ? cause.code : 'ERR_MALFORMED_DER', `${place()}: ${problem}`, { cause });
    }
  };
  return gather(sources, load, options);
}
