import type { Fields } from '../x509/fields.js';
import type { PublicKey } from '../x509/public-key.js';

const MAX_ENTRIES = 512;
const MAX_ENTRY_BYTES = 128 * 1024;

/**
 * The intermediates of the latest good paths, parsed and with their keys imported, each with the key that signed it.
 * Both follow from the bytes alone: every rule is applied afresh on every call, and a certificate
 * is used only when the caller gives it again.
 */
export class KnownIntermediates {
  readonly #byEnding = new Map<number, Fields>();
  readonly #signers = new WeakMap<object, PublicKey>();

  /** The one that has all of these bytes. */
  find(der: Uint8Array): Fields | undefined {
    const candidate = this.#byEnding.get(endingOf(der));
    return candidate?.der.equals(der) ? candidate : undefined;
  }

  isSignedBy(certificate: object, key: PublicKey): boolean {
    return this.#signers.get(certificate) === key;
  }

  remember(certificate: Fields, signer: PublicKey): void {
    if (this.isSignedBy(certificate, signer) || certificate.der.buffer.byteLength > MAX_ENTRY_BYTES) return;
    this.#signers.set(certificate, signer);
    this.#byEnding.set(endingOf(certificate.der), certificate);
    const [oldest] = this.#byEnding.keys();
    if (oldest !== undefined && this.#byEnding.size > MAX_ENTRIES) this.#byEnding.delete(oldest);
  }
}

/** The last bytes of the signature are as good as a hash, and cost nothing. */
function endingOf(der: Uint8Array): number {
  let ending = 0;
  for (let back = 1; back <= 4; back++) ending = (ending << 8) | (der[der.length - back] ?? 0);
  return ending;
}
