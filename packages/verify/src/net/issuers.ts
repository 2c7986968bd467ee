// RFC 5280 §4.2.2.1: a certificate says where its issuer's is published (Authority Information Access).
import { VerifyError } from '../errors.js';
import { type Certificate, fieldsOf } from '../x509/certificate.js';
import { messageOf } from '../x509/message.js';
import { parseCertificates } from '../x509/parse.js';
import { quote } from '../x509/printable.js';
import { BoundedCache } from './bounded-cache.js';
import { type DownloadOptions, download } from './download.js';

const MAX_DOWNLOADS = 8;
const MAX_CERTIFICATES_A_FILE = 32;
const CACHED_FILES = 100;
const CACHE_TIME = 3_600_000;

export type FetchIssuers = (url: string) => Promise<readonly Certificate[]>;

async function downloadIssuers(url: string, options: DownloadOptions): Promise<Certificate[]> {
  const certificates = parseCertificates(await download(url, options));
  if (certificates.length <= MAX_CERTIFICATES_A_FILE) return certificates;
  throw new Error(`it holds more than ${MAX_CERTIFICATES_A_FILE} certificates`);
}

/** Downloads each file once, however many connections ask for it at a time. A failure is not kept. */
export class IssuerCache {
  readonly #files = new BoundedCache<Promise<Certificate[]>>(CACHED_FILES);

  fetcher(options: DownloadOptions): FetchIssuers {
    return (url) => {
      const key = `${options.addresses === 'any'} ${options.proxy} ${url}`;
      const cached = this.#files.get(key);
      if (cached !== undefined) return cached;
      const file = downloadIssuers(url, options);
      this.#files.set(key, file, Date.now() + CACHE_TIME);
      file.catch(() => this.#files.delete(key));
      return file;
    };
  }
}

/** The certificates for which another issuer could mend this failure, the most promising first. */
function looseEnds(error: VerifyError, leaf: Certificate, fetched: readonly Certificate[]): Certificate[] {
  const { code, certificate } = error;
  if (certificate === undefined) return [];
  if (code === 'ERR_UNKNOWN_ISSUER') return [certificate, ...fetched.toReversed(), leaf];
  const hasExpiredIssuer = code === 'ERR_EXPIRED' && !fieldsOf(certificate).der.equals(fieldsOf(leaf).der);
  return hasExpiredIssuer ? [...fetched.toReversed(), leaf] : [];
}

/**
 * Calls `verify`, and again with more fetched certificates for as long as that may help.
 * The first call is made before this function returns.
 */
export async function withMissingIssuers<T>(
  leaf: Certificate,
  verify: (fetched: readonly Certificate[]) => T,
  fetchIssuers: FetchIssuers | undefined,
  signal: AbortSignal,
): Promise<T> {
  const fetched: Certificate[] = [];
  const tried = new Set<string>();
  let failures = '';
  for (;;) {
    try {
      return verify(fetched);
    } catch (error) {
      if (!(error instanceof VerifyError) || fetchIssuers === undefined) throw error;
      const urls = looseEnds(error, leaf, fetched).flatMap(({ caIssuers }) => caIssuers);
      const url = urls.find((each) => /^https?:/i.test(each) && !tried.has(each));
      if (url === undefined || tried.size === MAX_DOWNLOADS) {
        const notes = url === undefined ? failures : `${failures} Gave up after ${MAX_DOWNLOADS} downloads.`;
        throw notes === ''
          ? error
          : new VerifyError(error.code, error.message + notes, { certificate: error.certificate });
      }
      tried.add(url);
      try {
        fetched.push(...(await fetchIssuers(url)));
      } catch (failure) {
        failures += ` Could not fetch ${quote(url)}: ${messageOf(failure).replace(/\.$/, '')}.`;
      }
      signal.throwIfAborted();
    }
  }
}
