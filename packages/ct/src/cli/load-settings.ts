import type { KeyObject } from 'node:crypto';
import { parseCertificates, TrustStore } from '@x/verify';
import { decodePrivateKey } from '@x/verify/pem';
import { CTError } from '../errors.js';
import { resolveSettings, type Settings } from '../log/settings.js';
import { type LogConfig, MOZILLA } from './config.js';
import { load, unicodeText } from './files.js';

function loadRoots(files: readonly string[]): TrustStore {
  const own = files.filter((file) => file !== MOZILLA).flatMap((file) => load('roots', file, parseCertificates));
  return files.includes(MOZILLA) ? TrustStore.mozilla().with(own) : new TrustStore(own);
}

/** As with openssl, the password is the first line. */
function firstLine(bytes: Buffer): string {
  return unicodeText(bytes).replace(/[\r\n].*/s, '');
}

function loadKey({ key, password, passwordFile }: LogConfig): KeyObject | undefined {
  if (password !== undefined && passwordFile !== undefined) {
    throw new CTError('ERR_INVALID_OPTION', 'Give a log "password" or "passwordFile", not both.');
  }
  const passphrase = passwordFile === undefined ? password : load('password file', passwordFile, firstLine);
  if (key !== undefined) return load('key', key, (bytes) => decodePrivateKey(bytes, { passphrase }));
  if (passphrase === undefined) return undefined;
  throw new CTError('ERR_INVALID_OPTION', 'A password is given, but no key file for it to open.');
}

/** Reads the files that a log's configuration names. */
export function loadSettings(config: LogConfig): Settings {
  return resolveSettings({ ...config, key: loadKey(config), roots: config.roots && loadRoots(config.roots) });
}
