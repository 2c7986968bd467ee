// What a command tells its user about the files that it read.
import { createHash } from 'node:crypto';
import { VerifyError } from '../errors.js';
import type { Block, Other } from '../pem/collector.js';
import { BUNDLE } from '../pem/formats.js';
import { describeLabel } from '../pem/identify.js';
import { type Fields, labelOf, readFields } from '../x509/fields.js';
import { formatTime, printable, quote } from '../x509/printable.js';

export interface Remark {
  readonly kind: 'expired' | 'not-trusted' | 'private-key' | 'other-content' | 'unreadable';
  readonly file: string;
  /** A sentence that names the file, and is safe to print. */
  readonly message: string;
  /** Of the certificate, if the remark is about one. */
  readonly sha256?: string;
}

function sha256Of({ der }: Pick<Fields, 'der'>): string {
  return createHash('sha256').update(der).digest('hex');
}

/** Some commands take whatever OpenSSL parses, which is more than we do. */
export function fieldsIfReadable({ der }: Block): Fields | undefined {
  try {
    return readFields(der);
  } catch (error) {
    if (error instanceof VerifyError) return undefined;
    throw error;
  }
}

export function unreadableRemark(file: string, problem: string): Remark {
  return { kind: 'unreadable', file, message: `Left out ${printable(file)}: ${problem.replace(/\.$/, '')}.` };
}

export function otherRemark(file: string, { label, place, isCommentedOut }: Other): Remark {
  const isKey = label?.endsWith('PRIVATE KEY') && !isCommentedOut;
  const what = isKey ? 'a private key' : describeLabel(label, BUNDLE);
  const expected = label === undefined ? 'PEM like the rest' : 'a certificate';
  const reason = isCommentedOut ? 'commented out with #' : `not ${expected}, but ${what}`;
  const message = `${printable(file)}: ${place()} is left out: it is ${reason}.`;
  return { kind: isKey ? 'private-key' : 'other-content', file, message };
}

export function trustRemark(file: string, block: Block, reason: string, isLeftOut: boolean): Remark {
  const fields = fieldsIfReadable(block);
  const name = fields === undefined ? block.place() : quote(labelOf(fields));
  const message = `${printable(file)}: ${name} is ${isLeftOut ? 'left out' : 'not a root for every use'}: ${reason}.`;
  return { kind: 'not-trusted', file, message, sha256: sha256Of(block) };
}

/** Undefined unless the root had expired by `time`. */
export function expiryRemark(root: Fields, file: string, time: Date): Remark | undefined {
  // RFC 5280 §4.1.2.5: the last second is included.
  if (time.getTime() < root.notAfter + 1000) return undefined;
  const message = `${printable(file)}: the root ${quote(labelOf(root))} expired on ${formatTime(root.notAfter)}.`;
  return { kind: 'expired', file, message, sha256: sha256Of(root) };
}
