// The build writes the snapshot into this file, so it imports nothing and runs wherever JavaScript does.
import snapshot from '../snapshot.json' with { type: 'json' };

/** What Firefox refuses in the chain of a TLS server. Each field is base64, and is compared byte for byte. */
export type Block =
  /** The DER of the issuer's name, and the contents of the serial number's INTEGER, with any leading zero. */
  | { readonly kind: 'issuer-serial'; readonly issuer: string; readonly serialNumber: string }
  /** The DER of the subject's name, and the SHA-256 of the whole SubjectPublicKeyInfo. */
  | { readonly kind: 'subject-key'; readonly subject: string; readonly publicKeySha256: string };

/** The snapshot has each name once, which leaves less than half as much text to load. */
type ByName = Readonly<Record<string, readonly string[]>>;

function ungroup(byName: ByName, toBlock: (name: string, value: string) => Block): Block[] {
  return Object.entries(byName).flatMap(([name, values]) => values.map((value) => Object.freeze(toBlock(name, value))));
}

/**
 * Where the list comes from, and when Mozilla last changed it, such as `2026-11-19T19:29:19.417Z`.
 *
 * @example console.log(`OneCRL as of ${source.lastModified}`);
 */
export const source: { readonly origin: string; readonly lastModified: string } = Object.freeze(snapshot.source);

let blocks: readonly Block[] | undefined;

/**
 * Every block, once. The list and all in it are frozen.
 *
 * @example const store = new TrustStore(roots).withBlocked(blocked());
 */
export function blocked(): readonly Block[] {
  blocks ??= Object.freeze([
    ...ungroup(snapshot.serialNumbers, (issuer, serialNumber) => ({ kind: 'issuer-serial', issuer, serialNumber })),
    ...ungroup(snapshot.publicKeys, (subject, publicKeySha256) => ({ kind: 'subject-key', subject, publicKeySha256 })),
  ]);
  return blocks;
}
