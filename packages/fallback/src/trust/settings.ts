// What this process was told at its start, by its command line, its environment and its build.
import /* defer */ * as fs from 'node:fs';
import tls from 'node:tls';
import { state } from './state.js';

/** A file's bytes, or the code of the reason why we cannot have them. */
export type Contents = Buffer | string;

/** Node may have read such a file, though we cannot: the permission model bars it, or it is a pipe, now drained. */
export const SEALED = 'SEALED';

/** Noted at the first chance, since a program may change its environment, its folder or its user before it connects. */
export interface Start {
  readonly nodeOptions: string;
  readonly extraPath: string | undefined;
  /** Only before Node 22.15, which cannot list the roots that it took from the file. */
  readonly extraContents: Contents | undefined;
}

export function start(): Start {
  const shared = state();
  if (shared.start !== undefined) return shared.start;
  const extraPath = environment('NODE_EXTRA_CA_CERTS') || undefined;
  const extraContents = extraPath && tls.getCACertificates === undefined ? readContents(extraPath) : undefined;
  shared.start = { nodeOptions: environment('NODE_OPTIONS') ?? '', extraPath, extraContents };
  return shared.start;
}

/** Node and OpenSSL take no roots from the environment of a set-user-ID process, so neither do we. */
export function environment(name: string): string | undefined {
  const isElevated = process.getuid?.() !== process.geteuid?.() || process.getgid?.() !== process.getegid?.();
  return isElevated ? undefined : process.env[name];
}

export function hasFlag(flag: string): boolean {
  const given = [...start().nodeOptions.split(/[\s"]+/), ...process.execArgv];
  return given.some((each) => each.replace(/_/g, '-').split('=')[0] === flag);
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
