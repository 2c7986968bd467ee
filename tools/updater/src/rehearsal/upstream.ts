import { serveFiles } from '@x/test-pki/servers';
import { CERTDATA_PATH, ONECRL_PATH } from '../upstream.js';

const HEADER_PATH = '/security/nss/lib/nss/nss.h';

export interface Upstream {
  /** The options that point the updater here. */
  readonly options: readonly string[];
  releaseRoots(certdata: string | Uint8Array, nssVersion: string): void;
  releaseOneCRL(dump: string): void;
}

/** The three files of Firefox's source tree that the bot reads. */
export async function startUpstream(): Promise<Upstream> {
  const { files, url } = await serveFiles();
  return {
    options: ['--certdata', url(CERTDATA_PATH), '--onecrl', url(ONECRL_PATH)],
    releaseRoots(certdata, nssVersion) {
      files[CERTDATA_PATH] = certdata;
      files[HEADER_PATH] = `#define NSS_VERSION "${nssVersion}" _NSS_CUSTOMIZED\n`;
    },
    releaseOneCRL(dump) {
      files[ONECRL_PATH] = dump;
    },
  };
}
