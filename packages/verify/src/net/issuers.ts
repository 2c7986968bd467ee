// RFC 5280 §4.2.2.1: a certificate says where its issuer's is published (Authority Information Access).
import { VerifyError } from '../errors.js';
import { isBlockedIssuer } from '../path/rules/blocks.js';
import { type Certificate, fieldsOf } from '../x509/certificate.js';
import { messageOf } from '../x509/message.js';
import { parseCertificates } from '../x509/parse.js';
import { quote } from '../x509/printable.js';
import { BoundedCache } from './bounded-cache.js';
import { untilAborted } from './deadline.js';
import { type DownloadOptions, download } from './download.js';

const MAX_DOWNLOADS = 8;
const MAX_CERTIFICATES_A_FILE = 32;
const CACHED_FILES = 100;
const CACHE_TIME = 3_600_000;

interface IssuerFile {
  readonly download: Promise<readonly Certificate[]>;
  readonly cancel: AbortController;
  waiting: number;
  certificates?: readonly Certificate[];
}

const sharedFiles = new BoundedCache<IssuerFile>(CACHED_FILES);

async function downloadIssuers(url: string, options: DownloadOptions): Promise<Certificate[]> {
  const certificates = parseCertificates(await download(url, options));
  if (certificates.length <= MAX_CERTIFICATES_A_FILE) return certificates;
  throw new Error(`it holds more than ${MAX_CERTIFICATES_A_FILE} certificates`);
}

/** Downloads each file once, however many connections ask for it at a time. A failure is not kept. */
export class IssuerCache {
  readonly #options: DownloadOptions;
  readonly #files: BoundedCache<IssuerFile>;

  /** A cache that is `shared` holds the files of all others that are, and that download by the same rules. */
  constructor(options: DownloadOptions, scope: 'own' | 'shared' = 'own') {
    this.#options = options;
    this.#files = scope === 'shared' ? sharedFiles : new BoundedCache(CACHED_FILES);
  }

  /** The file, if it is here already. */
  peek(url: string): readonly Certificate[] | undefined {
    return this.#files.get(this.#keyOf(url))?.certificates;
  }

  /** The download ends when nobody waits for it any longer. */
  async fetch(url: string, signal?: AbortSignal): Promise<readonly Certificate[]> {
    const key = this.#keyOf(url);
    const file = this.#files.get(key) ?? this.#begin(url);
    file.waiting++;
    try {
      file.certificates = await (signal ? untilAborted(file.download, signal) : file.download);
      return file.certificates;
    } finally {
      if (--file.waiting === 0 && file.certificates === undefined) {
        if (this.#files.get(key) === file) this.#files.delete(key);
        file.cancel.abort();
      }
    }
  }

  #begin(url: string): IssuerFile {
    const cancel = new AbortController();
    const file = { download: downloadIssuers(url, { ...this.#options, signal: cancel.signal }), cancel, waiting: 0 };
    this.#files.set(this.#keyOf(url), file, Date.now() + CACHE_TIME);
    return file;
  }

  #keyOf(url: string): string {
    return `${this.#options.addresses === 'any'} ${this.#options.proxy} ${url}`;
  }
}

/** The certificates for which another issuer could mend this failure, the most promising first. */
function looseEnds(error: VerifyError, sent: readonly Certificate[], fetched: readonly Certificate[]): Certificate[] {
  const { code, certificate } = error;
  const [leaf] = sent;
  if (certificate === undefined || leaf === undefined) return [];
  if (code === 'ERR_UNKNOWN_ISSUER') return [certificate, ...fetched.toReversed(), leaf];
  const { der, subject } = fieldsOf(certificate);
  if (!isBlockedIssuer(error) && (code !== 'ERR_EXPIRED' || der.equals(fieldsOf(leaf).der))) return [];
  const children = sent.filter((each) => fieldsOf(each).issuer.key === subject.key);
  return [...fetched.toReversed(), ...children, leaf];
}

export interface IssuerSource {
  readonly issuers: IssuerCache;
  /** With `false`, only files that are in the cache already. */
  readonly downloads: boolean;
  readonly signal: (() => AbortSignal) | undefined;
}

/**
 * Calls `verify`, and again with more fetched certificates for as long as that may help. `sent` gives the peer's
 * certificates, leaf first. The result is a promise only if something has to be downloaded.
 */
export function completeChain<T>(
  verify: (fetched: readonly Certificate[]) => T,
  sent: () => readonly Certificate[],
  { issuers, downloads, signal }: IssuerSource,
): T | Promise<T> {
  const fetched: Certificate[] = [];
  const tried = new Set<string>();
  let failures = '';

  function nextURL(error: unknown): string {
    if (!(error instanceof VerifyError) || error.certificate === undefined) throw error;
    const url = looseEnds(error, sent(), fetched)
      .flatMap(({ caIssuers }) => caIssuers)
      .find((each) => /^https?:/i.test(each) && !tried.has(each) && (downloads || issuers.peek(each)));
    if (url !== undefined && tried.size < MAX_DOWNLOADS) return url;
    error.message += url === undefined ? failures : `${failures} Gave up after ${MAX_DOWNLOADS} downloads.`;
    throw error;
  }

  async function fetchAndRetry(url: string, closing: AbortSignal | undefined): Promise<T> {
    try {
      fetched.push(...(await issuers.fetch(url, closing)));
    } catch (failure) {
      failures += ` Could not fetch ${quote(url)}: ${messageOf(failure).replace(/\.$/, '')}.`;
    }
    closing?.throwIfAborted();
    return attempt();
  }

  function attempt(): T | Promise<T> {
    try {
      return verify([...fetched]);
    } catch (error) {
      const url = nextURL(error);
      tried.add(url);
      const cached = issuers.peek(url);
      if (cached === undefined) return fetchAndRetry(url, signal?.());
      fetched.push(...cached);
      return attempt();
    }
  }

  return attempt();
}
