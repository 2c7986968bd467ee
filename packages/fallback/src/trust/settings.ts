// The runtime, its environment and its files, read as Node and OpenSSL read them.
import /* defer */ * as fs from 'node:fs';
import tls from 'node:tls';

/** A file's bytes, or the code of the reason why we cannot have them. */
export type Contents = Buffer | string;

/** Node may have read such a file, though we cannot: the permission model bars it, or it is a pipe, now drained. */
export const SEALED = 'SEALED';

/** Node and OpenSSL take no roots from the environment of a set-user-ID process, so neither do we. */
export function environment(name: string): string | undefined {
  const isElevated = process.getuid?.() !== process.geteuid?.() || process.getgid?.() !== process.getegid?.();
  return isElevated ? undefined : process.env[name];
}

/** From Node 22.19 and 24.5. */
export function canSetRoots(): boolean {
  return typeof tls.setDefaultCACertificates === 'function';
}

export function isNode(): boolean {
  return process.versions.bun === undefined && process.versions.deno === undefined;
}

export function whyUnreadable(error: unknown): string {
  const { code = 'EIO' } = error as NodeJS.ErrnoException;
  return code === 'ERR_ACCESS_DENIED' ? SEALED : code;
}

export function readContents(path: string): Contents {
  try {
    return fs.statSync(path).isFIFO() ? SEALED : fs.readFileSync(path);
  } catch (error) {
    return whyUnreadable(error);
  }
}
