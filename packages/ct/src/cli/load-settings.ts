import type { KeyObject } from 'node:crypto';
import { parseCertificate, TrustStore } from '@x/verify';
import { type Remark, readCertificateFiles } from '@x/verify/files';
import { decodePrivateKey } from '@x/verify/pem';
import { messageOf } from '../errors.js';
import { resolveSettings, type Settings } from '../log/settings.js';
import { invalidOption } from '../options.js';
import { checkLogKey } from '../wire/signature.js';
import { type LogConfig, MOZILLA } from './config.js';
import { load, unicodeText } from './files.js';

/** A log's settings, and what the operator should know about its files. */
export interface Loaded extends Settings {
  readonly remarks: readonly Remark[];
}

async function loadRoots(given: readonly string[]): Promise<{ roots: TrustStore; remarks: Remark[] }> {
  const files = given.filter((file) => file !== MOZILLA);
  const options = { use: 'servers', time: new Date() } as const;
  const { certificates, rejected, remarks } = await readCertificateFiles(files, parseCertificate, options).catch(
    (cause) => {
      throw invalidOption(`Cannot use the roots. ${messageOf(cause)}`, { cause });
    },
  );
  const roots = given.includes(MOZILLA) ? TrustStore.mozilla().with(certificates) : new TrustStore(certificates);
  if (roots.size === 0) throw invalidOption(`No root is left. ${remarks[0]?.message}`);
  return { roots: rejected.length > 0 ? roots.withBlocked(rejected) : roots, remarks };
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
export async function loadSettings(config: LogConfig): Promise<Loaded> {
  const password = loadPassword(config);
  const key = config.key === undefined ? undefined : loadKey(config.key, password);
  const { roots, remarks = [] } = config.roots ? await loadRoots(config.roots) : {};
  return { ...resolveSettings({ ...config, key, password, roots }), remarks };
}
