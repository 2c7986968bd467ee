import type { KeyObject } from 'node:crypto';
import { parseCertificates, TrustStore } from '@x/verify';
import { decodePrivateKey } from '@x/verify/pem';
import { resolveSettings, type Settings } from '../log/settings.js';
import { invalidOption } from '../options.js';
import { checkLogKey } from '../wire/signature.js';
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

function loadPassword({ password, passwordFile }: LogConfig): string | undefined {
  if (passwordFile === undefined) return password;
  if (password !== undefined) throw invalidOption('Give a log "password" or "passwordFile", not both.');
  return load('password file', passwordFile, firstLine);
}

function loadKey(path: string, passphrase: string | undefined): KeyObject {
  return load('key', path, (bytes) => {
    const key = decodePrivateKey(bytes, { passphrase });
    checkLogKey(key);
    return key;
  });
}

/** Reads the files that a log's configuration names. */
export function loadSettings(config: LogConfig): Settings {
  const password = loadPassword(config);
  const key = config.key === undefined ? undefined : loadKey(config.key, password);
  return resolveSettings({ ...config, key, password, roots: config.roots && loadRoots(config.roots) });
}
