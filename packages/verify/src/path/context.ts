import type { Fields } from '../x509/fields.js';
import type { PublicKey } from '../x509/public-key.js';
import type { Anchor } from './anchors.js';
import type { Budget } from './budget.js';
import type { Settings } from './options.js';
import type { Pool } from './pool.js';
import type { SignatureCheck } from './signatures.js';

/** What the rules need, for the length of one call. */
export interface Context {
  readonly settings: Settings;
  readonly pool: Pool;
  readonly budget: Budget;
  readonly isSignedBy: SignatureCheck;
  /** The CRL signers whose own paths are being searched for, outermost first. */
  readonly pendingSigners: readonly Fields[];
}

/** A certificate in a path. */
export interface Link {
  readonly certificate: Fields;
  /** Its key, with any parameters that it inherits. */
  readonly key: PublicKey;
}

export interface Path {
  readonly leaf: Fields;
  readonly anchor: Anchor;
  /** From the leaf to the anchor. A leaf that is its own anchor stands alone. */
  readonly chain: readonly Fields[];
  /** The same, with the working keys. */
  readonly links: readonly Link[];
}

export interface ValidPath extends Path {
  readonly policies: readonly string[];
}

/** `below` runs from the leaf up to, but without, the anchor. */
export function pathOf(below: readonly Fields[], anchor: Anchor): Path {
  let key = anchor.certificate.publicKey;
  const links = [{ certificate: anchor.certificate, key }];
  for (const certificate of below.toReversed()) {
    key = certificate.publicKey.under(key);
    links.unshift({ certificate, key });
  }
  return { leaf: below[0] ?? anchor.certificate, anchor, chain: [...below, anchor.certificate], links };
}

/** Each certificate below the anchor with its issuer, from the leaf up. */
export function issuances({ links }: Path): { certificate: Fields; issuer: Link }[] {
  return links.flatMap(({ certificate }, index) => {
    const issuer = links[index + 1];
    return issuer === undefined ? [] : [{ certificate, issuer }];
  });
}
