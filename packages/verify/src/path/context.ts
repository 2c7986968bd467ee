import type { BlockList } from '../revocation/block-list.js';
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
  readonly blocks: BlockList;
  readonly budget: Budget;
  readonly isSignedBy: SignatureCheck;
  /** The CRL signers whose own paths are being searched for, outermost first. */
  readonly pendingSigners: readonly Fields[];
  /** The path has failed for an unknown status. What is left to learn is whether it is revoked as well. */
  readonly seeksOnlyRevocations?: boolean;
}

/** A certificate in a path. */
export interface Link {
  readonly certificate: Fields;
  /** Its key, with any parameters that it inherits. */
  readonly key: PublicKey;
  /** Undefined for the anchor. */
  readonly issuer: Link | undefined;
}

export interface Path {
  readonly leaf: Fields;
  readonly anchor: Anchor;
  /** From the leaf to the anchor. A leaf that is its own anchor stands alone. */
  readonly chain: readonly Fields[];
  /** The same, with the working keys. */
  readonly links: readonly Link[];
}

export interface ValidPath {
  readonly path: Path;
  readonly policies: readonly string[];
}

/** `below` runs from the leaf up to, but without, the anchor. */
export function pathOf(below: readonly Fields[], anchor: Anchor): Path {
  let link: Link = { certificate: anchor.certificate, key: anchor.certificate.publicKey, issuer: undefined };
  const links = [link];
  for (const certificate of below.toReversed()) {
    link = { certificate, key: certificate.publicKey.under(link.key), issuer: link };
    links.push(link);
  }
  return { leaf: link.certificate, anchor, chain: [...below, anchor.certificate], links: links.reverse() };
}
