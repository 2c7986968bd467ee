// NODE_EXTRA_CA_CERTS: what Node takes from it, beside what its author meant to give.
import { readFile, stat } from 'node:fs/promises';
import { resolve } from 'node:path';
import { VerifyError } from '../errors.js';
import { readCertificates } from '../files/parsed.js';
import { parseIfReadable } from '../tls/peer.js';
import type { Certificate } from '../x509/certificate.js';
import { abridge, quote } from '../x509/printable.js';
import { isAmong } from './lineage.js';

export interface ExtraFile {
  readonly path: string;
  readonly taken: readonly Certificate[];
  /** Certificates in a form or a place that Node does not read. */
  readonly missed: readonly Certificate[];
}

/** A damaged block fails the whole file, and the root that matters may be the one after it. */
async function salvage(path: string): Promise<Certificate[]> {
  const blocks = (await readFile(path, 'latin1')).split(/(?=-----BEGIN )/);
  return blocks.flatMap(parseIfReadable);
}

async function meantBy(path: string): Promise<readonly Certificate[]> {
  const status = await stat(path).catch(() => undefined);
  // A pipe was emptied when Node started, and would be waited on for ever.
  if (!status?.isFile() && !status?.isDirectory()) return [];
  try {
    return (await readCertificates(path)).certificates;
  } catch (error) {
    if (!(error instanceof VerifyError)) throw error;
    return error.code === 'ERR_MALFORMED_PEM' || error.code === 'ERR_MALFORMED_DER' ? salvage(path) : [];
  }
}

/** `operator` is all that Node has been given, in any way. */
export async function readExtraFile(operator: readonly Certificate[]): Promise<ExtraFile | undefined> {
  const path = process.env.NODE_EXTRA_CA_CERTS;
  if (!path) return undefined;
  const meant = await meantBy(resolve(path));
  const taken = meant.filter((each) => isAmong(operator, each));
  return { path, taken, missed: meant.filter((each) => !taken.includes(each)) };
}

export function describeMissed({ path, missed }: ExtraFile): string | undefined {
  if (missed.length === 0) return undefined;
  const labels = abridge(missed.map(({ label }) => quote(label)));
  return `Node does not read ${labels} in NODE_EXTRA_CA_CERTS (${path}): it takes plain PEM alone, and stops at any damage.`;
}
