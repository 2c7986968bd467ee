import { writeFile } from 'node:fs/promises';
import type { Certificate } from '../x509/certificate.js';
import { messageOf } from '../x509/message.js';
import { quote } from '../x509/printable.js';
import { isRoot } from './lineage.js';

const PROBLEMS: Readonly<Record<string, string>> = {
  EEXIST: 'It exists, and --save overwrites nothing. Choose another name.',
  ENOENT: 'There is no such folder.',
  EACCES: 'Permission to write it is denied.',
};

export interface Saved {
  readonly file: string;
  /** None if no certificate would mend anything. There is then no file. */
  readonly certificates: readonly { readonly label: string; readonly sha256: string; readonly isRoot: boolean }[];
}

export async function save(file: string, certificates: readonly Certificate[]): Promise<Saved> {
  try {
    if (certificates.length > 0) await writeFile(file, certificates.map(({ pem }) => pem).join(''), { flag: 'wx' });
  } catch (error) {
    throw new Error(`${file}: ${PROBLEMS[Object(error).code] ?? messageOf(error)}`);
  }
  return {
    file,
    certificates: certificates.map((each) => ({ label: each.label, sha256: each.sha256, isRoot: isRoot(each) })),
  };
}

/** As browsers and openssl show it, since that is what it will be compared with. */
export function formatFingerprint(sha256: string): string {
  return sha256.toUpperCase().replace(/..(?!$)/g, '$&:');
}

export function formatSaved({ file, certificates }: Saved): string[] {
  if (certificates.length === 0)
    return [`Nothing was saved to ${file}: no certificate is at hand that would mend anything.`];
  return certificates.flatMap(({ label, sha256, isRoot }) =>
    isRoot
      ? [
          `Saved the root ${quote(label)} to ${file}. Its SHA-256 fingerprint is`,
          `  ${formatFingerprint(sha256)}`,
          'Saving proves nothing: confirm the fingerprint with whoever runs the network before you trust it.',
        ]
      : [`Saved the intermediate ${quote(label)} to ${file}.`],
  );
}
