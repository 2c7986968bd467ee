// Certificates in any form, through the reader that all the commands share.
import { createHash, type X509Certificate } from 'node:crypto';
import { statSync } from 'node:fs';
import { type Remark, readCertificateFiles } from '@x/verify/files';
import { quote } from '../errors.js';
import { nameOf } from '../pkcs12/trust-store.js';
import { loadCertificate } from '../pkcs12/values.js';
import { note } from './command.js';
import { readInput } from './files.js';

/** The path of a folder, or a file that has been read. */
export type Source = string | { readonly name: string; readonly bytes: Buffer };

export interface Certificates {
  readonly certificates: readonly X509Certificate[];
  /** Those that the trust settings in a file reject. */
  readonly rejected: readonly X509Certificate[];
  readonly remarks: readonly Remark[];
}

export const nameOfInput = (path: string): string => (path === '-' ? 'standard input' : path);

export const sha256Of = ({ raw }: X509Certificate): string => createHash('sha256').update(raw).digest('hex');

function isFolder(path: string): boolean {
  try {
    return path !== '-' && statSync(path).isDirectory();
  } catch {
    return false;
  }
}

export async function sourceOf(path: string): Promise<Source> {
  return isFolder(path) ? path : { name: nameOfInput(path), bytes: await readInput(path) };
}

export function readCertificates(
  sources: readonly Source[],
  options?: Parameters<typeof readCertificateFiles>[2],
): Promise<Certificates> {
  return readCertificateFiles(sources, loadCertificate, options);
}

export function expiryRemarks(file: string, roots: readonly X509Certificate[]): Remark[] {
  return roots.flatMap((root): Remark[] => {
    const notAfter = new Date(root.validTo);
    if (!(notAfter.getTime() + 1000 <= Date.now())) return [];
    const message = `${file}: the root ${quote(nameOf(root))} expired on ${notAfter.toISOString().replace('.000', '')}.`;
    return [{ kind: 'expired', file, message, sha256: sha256Of(root) }];
  });
}

/** A certificate that one file does not offer is not left out if it is among the `written` by way of another. */
export function noteRemarks(remarks: readonly Remark[], written?: ReadonlySet<string | undefined>): void {
  for (const { kind, sha256, message } of remarks) if (kind !== 'not-trusted' || !written?.has(sha256)) note(message);
}
