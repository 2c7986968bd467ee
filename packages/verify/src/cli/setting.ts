// What holds for every target of a run: the roots, the cache, and what is wrong with either.
import { operatorRoots } from '@x/fallback/install';
import { readRoots } from '../files/parsed.js';
import { expiryRemark, type Remark } from '../files/remarks.js';
import type { DownloadOptions } from '../net/download.js';
import { IssuerCache } from '../net/issuers.js';
import { readProxy } from '../net/proxy.js';
import { TrustStore } from '../path/trust-store.js';
import { storeOf } from '../tls/default-roots.js';
import { parseIfReadable } from '../tls/peer.js';
import { currentTrust } from '../tls/trust.js';
import { type Certificate, fieldsOf } from '../x509/certificate.js';
import type { Check } from './arguments.js';
import { type Cache, openCache } from './cache.js';
import { timeOf } from './clock.js';
import { describeMissed, type ExtraFile, readExtraFile } from './extra-file.js';

export type Warning =
  Remark | { readonly kind: 'extra-file' | 'checks-off' | 'expires-soon' | 'distrust-date'; readonly message: string };

interface Trusted {
  readonly roots: TrustStore;
  readonly warnings: readonly Warning[];
}

export interface Setting extends Trusted {
  readonly check: Check;
  /** What Node has been given beside its own roots. With --roots it plays no part in our verdict. */
  readonly operator: readonly Certificate[];
  readonly extraFile: ExtraFile | undefined;
  readonly cache: Cache;
  readonly route: Pick<DownloadOptions, 'proxy' | 'addresses'>;
  readonly issuers: IssuerCache;
}

async function namedRoots(files: readonly string[], time: Date): Promise<Trusted> {
  const { anchors, remarks } = await readRoots(files, time);
  return { roots: new TrustStore(anchors), warnings: remarks };
}

function defaultTrust(extraFile: ExtraFile | undefined, time: Date): Trusted {
  const trust = currentTrust();
  const fault = trust.fileProblem ?? (extraFile && describeMissed(extraFile));
  const expired = extraFile?.taken.flatMap((root) => expiryRemark(fieldsOf(root), extraFile.path, time) ?? []) ?? [];
  return { roots: storeOf(trust), warnings: fault ? [{ kind: 'extra-file', message: fault }, ...expired] : expired };
}

function uncheckedNode(): Warning[] {
  const message =
    'NODE_TLS_REJECT_UNAUTHORIZED=0 makes Node connect whatever its verdict, to an impostor too. Unset it.';
  return process.env.NODE_TLS_REJECT_UNAUTHORIZED === '0' ? [{ kind: 'checks-off', message }] : [];
}

export async function prepare(check: Check): Promise<Setting> {
  const time = timeOf(check);
  const route: Setting['route'] = {
    proxy: readProxy(check.proxy ?? 'env'),
    addresses: check.allowPrivateAddresses ? 'any' : undefined,
  };
  const operator = operatorRoots().flatMap(parseIfReadable);
  const extraFile = await readExtraFile(operator);
  const { roots, warnings } =
    check.roots.length > 0 ? await namedRoots(check.roots, time) : defaultTrust(extraFile, time);
  return {
    roots,
    warnings: [...warnings, ...uncheckedNode()],
    check,
    operator,
    extraFile,
    cache: openCache(check.dir),
    route,
    issuers: new IssuerCache(route),
  };
}
