import { BoundedCache } from '../net/bounded-cache.js';
import type { Certificate } from '../x509/certificate.js';

function issuerOf({ issuer, authorityKeyId }: Certificate): string {
  return `${authorityKeyId} ${issuer}`;
}

/**
 * A resumed session remembers the peer's leaf but not its intermediates. This keeps those of the
 * chains that were verified, so that the leaf can be verified afresh. They are candidates, never trusted.
 */
export class KnownIssuers {
  readonly #paths = new BoundedCache<readonly Certificate[]>(1000);

  remember([leaf, ...issuers]: readonly Certificate[]): void {
    if (leaf !== undefined) this.#paths.set(issuerOf(leaf), issuers.slice(0, -1));
  }

  recall(leaf: Certificate): readonly Certificate[] {
    return this.#paths.get(issuerOf(leaf)) ?? [];
  }
}
