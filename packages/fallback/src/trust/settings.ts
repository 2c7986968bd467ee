// What this process was told at its start, by its command line, its environment and its build.
import { readFileSync } from 'node:fs';
import { findPEMs, isCertificate } from '../pem.js';

interface BuildConfiguration {
  readonly target_defaults?: { readonly defines?: readonly string[] };
  readonly variables?: { readonly node_shared_openssl?: boolean; readonly openssl_system_ca_path?: string };
}

export function buildConfiguration(): BuildConfiguration {
  return (process.config as BuildConfiguration | undefined) ?? {};
}

/** Node and OpenSSL take no roots from the environment of a set-user-ID process, so neither do we. */
export function environment(name: string): string | undefined {
  const isElevated = process.getuid?.() !== process.geteuid?.() || process.getgid?.() !== process.getegid?.();
  return isElevated ? undefined : process.env[name];
}

export function hasFlag(flag: string): boolean {
  const given = [...(environment('NODE_OPTIONS') ?? '').split(/[\s"]+/), ...process.execArgv];
  return given.some((each) => each.replace(/_/g, '-').split('=')[0] === flag);
}

/** To Node and OpenSSL, a file of roots that cannot be read is an empty one. */
export function readIfPossible(path: string | undefined): string {
  try {
    return path ? readFileSync(path, 'utf8') : '';
  } catch {
    return '';
  }
}

/** Node stops at the first damaged certificate, with a warning, and trusts those before it. */
export function certificatesIn(text: string): string[] {
  const pems = findPEMs(text);
  const damaged = pems.findIndex((pem) => !isCertificate(pem));
  return damaged === -1 ? pems : pems.slice(0, damaged);
}
