import type { Fields } from '../x509/fields.js';
import { type Found, parsed } from '../x509/parse.js';
import type { PublicKey } from '../x509/public-key.js';

const MAX_ENTRIES = 512;
const MAX_ENTRY_BYTES = 128 * 1024;

/**
 * The intermediates of the latest good paths, parsed and with their keys imported, each with the key that signed it.
 * Both follow from the bytes alone: every rule is applied afresh on every call, and a certificate
 * is used only when the caller gives it again.
 */
export class KnownIntermediates {
  readonly #byContent = new Map<string, Fields>();
  readonly #signers = new WeakMap<object, PublicKey>();

  parse(found: Found, content: string): Fields {
    return this.#byContent.get(content) ?? parsed(found);
  }

  isSignedBy(certificate: object, key: PublicKey): boolean {
    return this.#signers.get(certificate) === key;
  }

  remember(certificate: Fields, signer: PublicKey): void {
    if (this.isSignedBy(certificate, signer) || certificate.der.buffer.byteLength > MAX_ENTRY_BYTES) return;
    this.#signers.set(certificate, signer);
    this.#byContent.set(certificate.der.toString('latin1'), certificate);
    const [oldest] = this.#byContent.keys();
    if (oldest !== undefined && this.#byContent.size > MAX_ENTRIES) this.#byContent.delete(oldest);
  }
}
