// NODE_EXTRA_CA_CERTS: what Node takes from it, beside what its author meant to give.
import { statSync } from 'node:fs';
import { resolve } from 'node:path';
import { readCertificates } from '../files/parsed.js';
import type { Certificate } from '../x509/certificate.js';
import { isAmong } from './lineage.js';

export interface ExtraFile {
  readonly path: string;
  /** Whether Node takes any certificate from it. */
  readonly isInUse: boolean;
  readonly taken: readonly Certificate[];
  /** Certificates in a form or a place that Node does not read. */
  readonly missed: readonly Certificate[];
}

/** A pipe was emptied when Node started, and would be waited on for ever. */
async function meantBy(path: string): Promise<readonly Certificate[]> {
  try {
    const status = statSync(path);
    return status.isFile() || status.isDirectory() ? (await readCertificates(resolve(path))).certificates : [];
  } catch {
    return [];
  }
}

/** `operator` is all that Node has been given, in any way. */
export async function readExtraFile(operator: readonly Certificate[]): Promise<ExtraFile | undefined> {
  const path = process.env.NODE_EXTRA_CA_CERTS;
  if (!path) return undefined;
  const meant = await meantBy(path);
  const taken = meant.filter((each) => isAmong(operator, each));
  const missed = meant.filter((each) => !taken.includes(each));
  return { path, isInUse: meant.length === 0 ? operator.length > 0 : taken.length > 0, taken, missed };
}
