// The runtime's default roots: what they are at first, and how they are listed and set.
import tls from 'node:tls';
import { FallbackError } from '../error.js';
import { compiledInRoots } from './known-roots.js';
import { readOpenSSLStore, usesOpenSSLStore } from './openssl-store.js';
import { canSetRoots, isNode } from './settings.js';
import { state } from './state.js';
import { wrapCreateSecureContext } from './wrap-contexts.js';

/** The roots that the runtime has before anybody adds to them. */
export function runtimeRoots(): string[] {
  return [...(usesOpenSSLStore() ? readOpenSSLStore().pems : compiledInRoots())];
}

/** Undefined where an application has no way to change them. Node gives the same array until it does. */
export function listedRoots(): readonly string[] | undefined {
  return canSetRoots() ? tls.getCACertificates('default') : undefined;
}

export function setDefaultRoots(roots: readonly string[]): void {
  if (canSetRoots()) {
    tls.setDefaultCACertificates(roots);
  } else if (isNode()) {
    const shared = state();
    shared.setRoots ??= wrapCreateSecureContext();
    shared.setRoots(roots);
  } else {
    const message = 'This runtime has no tls.setDefaultCACertificates. Upgrade it, or pass PEMRoots() as `ca`.';
    throw new FallbackError('ERR_UNSUPPORTED_RUNTIME', message);
  }
}
