// The files of x-verify, whose certificates keep their trust settings.
import type { Block } from '../pem/blocks.js';
import { type Certificate, certificateOf } from '../x509/certificate.js';
import { parsed } from '../x509/parse.js';
import { gather } from './gather.js';
import type { Remark } from './remarks.js';

const load = (block: Block): Certificate => certificateOf(parsed(block));

/** Every certificate of a file, a folder or `-`, to be shown or checked: at least one. */
export function readCertificates(path: string): Promise<{ certificates: Certificate[]; remarks: Remark[] }> {
  return gather([path], load, { use: 'display' });
}

/** For a store that judges TLS servers. Those that the files reject are among them, so that it refuses those. */
export async function readRoots(
  paths: readonly string[],
  time: Date,
): Promise<{ anchors: Certificate[]; remarks: Remark[] }> {
  const { certificates, rejected, remarks } = await gather(paths, load, { use: 'servers', time });
  return { anchors: [...certificates, ...rejected], remarks };
}
