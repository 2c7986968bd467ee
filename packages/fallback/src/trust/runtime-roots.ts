// The runtime's default roots: what they are at first, and how they are listed and set.
import tls from 'node:tls';
import { isDeepStrictEqual } from 'node:util';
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

/** Undefined where an application has no way to change them. */
export function listedRoots(): readonly string[] | undefined {
  return canSetRoots() ? tls.getCACertificates('default') : undefined;
}

/**
 * Node gives the same array until the roots are set. An equal one is a change there: it does not list OpenSSL's store,
 * so a list that takes the place of that can look just the same.
 */
export function isSameListing(now: readonly string[], before: readonly string[] | undefined): boolean {
  return now === before || (!isNode() && isDeepStrictEqual(now, before));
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
