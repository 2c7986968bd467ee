// The roots that `diff` is asked about. The build takes the reader from the source of @x/verify.
import { createHash, X509Certificate } from 'node:crypto';
import { type Remark, readCertificateFiles } from '../../../verify/src/files/index.js';
import { encodePEM } from '../../../verify/src/pem/encode.js';
import { usesOpenSSLStore } from '../trust/openssl-store.js';
import { runtimeRoots } from '../trust/runtime-roots.js';
import type { Entry } from './diff.js';

export interface Store {
  readonly name: string;
  readonly entries: readonly Entry[];
  readonly remarks: readonly Remark[];
}

function identify(der: Uint8Array): Entry {
  // Node looks for PEM first even in DER, and would take a certificate that this one merely quotes.
  const { subject = '' } = new X509Certificate(encodePEM('CERTIFICATE', der));
  const attribute = (type: string): string | undefined => new RegExp(`^${type}=(.+)$`, 'm').exec(subject)?.[1];
  const name = attribute('CN') ?? attribute('OU') ?? attribute('O') ?? '(no name)';
  return {
    // Node escapes a subject as RFC 2253 does.
    label: name.replace(/\\([,+"\\<>;])/g, '$1'),
    sha256: createHash('sha256').update(der).digest('hex'),
    constraints: [],
  };
}

function describeRuntime(): string {
  const { bun, deno, node } = process.versions;
  if (usesOpenSSLStore()) return "The system's store";
  if (bun) return `Bun ${bun}`;
  return deno ? `Deno ${deno}` : `Node ${node}`;
}

function runtimeSources(name: string): { name: string; bytes: Buffer }[] {
  const text = runtimeRoots().join('');
  return text === '' ? [] : [{ name, bytes: Buffer.from(text) }];
}

/** A file, a folder or `-`; without one, this runtime's own roots. */
export async function readStore(file: string | undefined): Promise<Store> {
  const name = file === '-' ? 'standard input' : (file ?? describeRuntime());
  const sources = file === undefined ? runtimeSources(name) : [file];
  const { certificates, remarks } = await readCertificateFiles(sources, identify, { use: 'servers', time: new Date() });
  return { name, entries: certificates, remarks };
}
