import { CertdataError, parse, parseDistrusted } from '@x/nss';
import type { DownloadOptions } from '../download.js';
import { hasCode, UpdaterError } from '../errors.js';
import { decodeText } from '../files.js';
import { nameOf, readUpstream } from '../upstream.js';
import type { Root } from './constraints.js';
import { versionInHeader } from './nss-version.js';

export interface TrustList {
  readonly roots: readonly Root[];
  readonly distrusted: Readonly<ReturnType<typeof parseDistrusted>>;
}

export async function readTrustList(certdata: URL, options?: DownloadOptions): Promise<TrustList> {
  const bytes = await readUpstream(certdata, options);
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
  const header = await readUpstream(location, options).catch((error: unknown) => {
    const isMissing = hasCode(error, 'ERR_NOT_FOUND') || hasCode(error, 'ERR_BAD_FILE');
    throw isMissing ? unknown(`there is no ${nameOf(location)}`) : error;
  });
  const version = versionInHeader(decodeText(header));
  if (version === undefined) throw unknown(`${nameOf(location)} does not define NSS_VERSION`);
  return version;
}
