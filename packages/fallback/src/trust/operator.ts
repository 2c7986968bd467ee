// Tells the roots that somebody chose from those that came with the runtime.
import tls from 'node:tls';
import { findPEMs } from '../pem.js';
import { openSSLRoots, openSSLStoreHasRoots, usesOpenSSLStore } from './openssl-store.js';
import { buildConfiguration, certificatesIn, environment, hasFlag, readIfPossible } from './settings.js';
import { state } from './state.js';

function compiledInRoots(): string[] {
  return tls.rootCertificates.flatMap(findPEMs);
}

/** The roots that the runtime has before anybody adds to them. */
export function runtimeRoots(): string[] {
  return usesOpenSSLStore() ? openSSLRoots() : compiledInRoots();
}

/** Undefined before Node 22.15, which has no way to ask. */
function reportedRoots(type: 'default' | 'extra'): string[] | undefined {
  return tls.getCACertificates?.(type).flatMap(findPEMs);
}

/**
 * What --use-system-ca or a call of `tls.setDefaultCACertificates` has added. A root that is in the
 * compiled-in list and in the system's store is reported twice, so taking one copy away leaves it chosen.
 */
function addedRoots(): string[] {
  const reported = reportedRoots('default');
  if (reported === undefined) return [];
  const notChosen = new Set([...compiledInRoots(), ...(state().bundle ?? [])]);
  return reported.filter((pem) => !notChosen.delete(pem));
}

function configuredRoots(): string[] {
  const readFile = (path: string | undefined): string[] => certificatesIn(readIfPossible(path));
  return [
    ...(reportedRoots('extra') ?? readFile(environment('NODE_EXTRA_CA_CERTS'))),
    ...(process.versions.deno ? readFile(environment('DENO_CERT')) : []),
    ...readFile(buildConfiguration().variables?.openssl_system_ca_path),
    ...(usesOpenSSLStore() ? openSSLRoots() : []),
  ];
}

export function chosenRoots(): string[] {
  const shared = state();
  shared.operator ??= configuredRoots();
  return [...new Set([...shared.operator, ...addedRoots()])];
}

/** Why the process has no need of the bundle, if it has none: it runs on roots that somebody chose. */
export function reasonToLeaveAlone(): string | undefined {
  if (usesOpenSSLStore()) {
    return openSSLStoreHasRoots() ? "This process runs on the system's store, which has roots." : undefined;
  }
  const reported = reportedRoots('default');
  if (reported === undefined) {
    return hasFlag('--use-system-ca') ? 'This version of Node cannot list the roots of --use-system-ca.' : undefined;
  }
  // A part of the compiled-in list is a choice too: the bundle would bring back what was left out.
  const inUse = new Set(reported);
  const isReplaced = inUse.size > 0 && !compiledInRoots().every((pem) => inUse.has(pem));
  return isReplaced ? 'This process runs on roots that were chosen in place of the compiled-in list.' : undefined;
}
