// Reads a file of Mozilla's, from its repository or from a disk.
import { createReadStream } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { type DownloadOptions, download, publicAddress, readLimited } from './download.js';
import { hasCode, messageOf, UpdaterError } from './errors.js';

/** What Firefox ships. NSS's tip and Firefox Nightly carry changes that may yet be reverted. */
export const FIREFOX_RELEASE = 'https://raw.githubusercontent.com/mozilla-firefox/firefox/refs/heads/release';

export const CERTDATA_PATH = '/security/nss/lib/ckfw/builtins/certdata.txt';
export const ONECRL_PATH = '/services/settings/dumps/security-state/onecrl.json';

export function nameOf(location: URL): string {
  return location.protocol === 'file:' ? fileURLToPath(location) : publicAddress(location);
}

export async function readUpstream(location: URL, options?: DownloadOptions): Promise<Buffer> {
  if (location.protocol !== 'file:') return download(location, options);
  try {
    return await readLimited(createReadStream(location), nameOf(location));
  } catch (cause) {
    if (cause instanceof UpdaterError) throw cause;
    const reason = hasCode(cause, 'ENOENT') ? 'there is no such file.' : messageOf(cause);
    throw new UpdaterError('ERR_BAD_FILE', `Cannot read ${nameOf(location)}: ${reason}`, { cause });
  }
}

/** What a package says of its source. A path would differ from one machine to the next. */
export function originOf(location: URL, file: string): string {
  return location.protocol === 'file:' ? `A local copy of Mozilla's ${file}` : publicAddress(location);
}
