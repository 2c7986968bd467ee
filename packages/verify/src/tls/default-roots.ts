import { operatorRoots } from '@x/fallback/install';
import { TrustStore } from '../path/trust-store.js';
import { parseIfReadable } from './peer.js';

let store: TrustStore | undefined;

/** Mozilla's roots and the operator's, as they are on first use. */
export function defaultRoots(): TrustStore {
  store ??= TrustStore.mozilla().with(operatorRoots().flatMap(parseIfReadable));
  return store;
}
