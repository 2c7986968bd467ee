import { invalidArgument } from '../errors.js';

/** A certificate that may stand in no path, as `@x/onecrl` gives it. Every field is base64. */
export type Block =
  /** The DER of its issuer's name, and the contents of its serial number's INTEGER. */
  | { readonly kind: 'issuer-serial'; readonly issuer: string; readonly serialNumber: string }
  /** The DER of its subject, and the SHA-256 of its SubjectPublicKeyInfo. */
  | { readonly kind: 'subject-key'; readonly subject: string; readonly publicKeySha256: string };

/** A frozen copy, in canonical base64. A block that is not understood is refused, since it would block nothing. */
export function copyBlock(block: Block): Block {
  switch (block?.kind) {
    case 'issuer-serial':
      return Object.freeze({
        kind: block.kind,
        issuer: base64('issuer', block.issuer),
        serialNumber: base64('serialNumber', block.serialNumber),
      });
    case 'subject-key':
      if (Buffer.byteLength(base64('publicKeySha256', block.publicKeySha256), 'base64') !== 32) {
        throw invalidArgument("A block's publicKeySha256", '32 bytes in base64', block.publicKeySha256);
      }
      return Object.freeze({
        kind: block.kind,
        subject: base64('subject', block.subject),
        publicKeySha256: base64('publicKeySha256', block.publicKeySha256),
      });
    default:
      throw unknownKind(block);
  }
}

export function unknownKind(block: { readonly kind?: unknown } | undefined): Error {
  return invalidArgument("A block's kind", 'issuer-serial or subject-key', block?.kind);
}

function base64(field: string, value: string): string {
  if (typeof value === 'string' && /^[A-Za-z0-9+/]{2,}={0,2}$/.test(value)) {
    return Buffer.from(value, 'base64').toString('base64');
  }
  throw invalidArgument(`A block's ${field}`, 'base64', value);
}
