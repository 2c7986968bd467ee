import { createReadStream } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { CertdataError, parse, parseDistrusted, type Root } from '@x/nss';
import { type DownloadOptions, download, publicAddress, readLimited } from '../download.js';
import { hasCode, messageOf, UpdaterError } from '../errors.js';
import { decodeText } from '../files.js';
import { versionInHeader } from './nss-version.js';

/** What Firefox ships. NSS's tip and Firefox Nightly carry changes that may yet be reverted. */
export const FIREFOX_RELEASE =
  'https://raw.githubusercontent.com/mozilla-firefox/firefox/refs/heads/release/security/nss/lib/ckfw/builtins/certdata.txt';

export interface TrustList {
  readonly roots: readonly Root[];
  readonly distrusted: Readonly<ReturnType<typeof parseDistrusted>>;
}

function nameOf(location: URL): string {
  return location.protocol === 'file:' ? fileURLToPath(location) : publicAddress(location);
}

async function read(location: URL, options?: DownloadOptions): Promise<Buffer> {
  if (location.protocol !== 'file:') return download(location, options);
  try {
    return await readLimited(createReadStream(location), nameOf(location));
  } catch (cause) {
    if (cause instanceof UpdaterError) throw cause;
    const reason = hasCode(cause, 'ENOENT') ? 'there is no such file.' : messageOf(cause);
    throw new UpdaterError('ERR_BAD_FILE', `Cannot read ${nameOf(location)}: ${reason}`, { cause });
  }
}

export async function readTrustList(certdata: URL, options?: DownloadOptions): Promise<TrustList> {
  const bytes = await read(certdata, options);
  const refusal = `${nameOf(certdata)} is not a whole certdata.txt.`;
  try {
    const roots = parse(bytes);
    if (roots.length === 0) throw new UpdaterError('ERR_BAD_CERTDATA', `${refusal} It trusts no root for TLS.`);
    return { roots, distrusted: parseDistrusted(bytes) };
  } catch (cause) {
    if (!(cause instanceof CertdataError)) throw cause;
    throw new UpdaterError('ERR_BAD_CERTDATA', `${refusal} ${cause.message}`, { cause });
  }
}

/** certdata.txt does not say which NSS it belongs to. In NSS's source tree, nss.h does. */
export async function readNSSVersion(certdata: URL, options?: DownloadOptions): Promise<string> {
  const unknown = (reason: string): UpdaterError =>
    new UpdaterError('ERR_NO_NSS_VERSION', `Cannot tell the version of NSS: ${reason}. Give it with --nss-version.`);
  if (!certdata.pathname.endsWith('/ckfw/builtins/certdata.txt')) {
    throw unknown(`${nameOf(certdata)} is not in a source tree of NSS`);
  }
  // Some hosts name the revision in the query.
  const location = new URL(`../../nss/nss.h${certdata.search}`, certdata);
  const header = await read(location, options).catch((error: unknown) => {
    const isMissing = hasCode(error, 'ERR_NOT_FOUND') || hasCode(error, 'ERR_BAD_FILE');
    throw isMissing ? unknown(`there is no ${nameOf(location)}`) : error;
  });
  const version = versionInHeader(decodeText(header));
  if (version === undefined) throw unknown(`${nameOf(location)} does not define NSS_VERSION`);
  return version;
}

/** What the package says of its source. A path would differ from one machine to the next. */
export function originOf(certdata: URL): string {
  return certdata.protocol === 'file:' ? "A local copy of Mozilla's certdata.txt" : publicAddress(certdata);
}
