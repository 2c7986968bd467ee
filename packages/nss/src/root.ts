import type { X509Certificate } from 'node:crypto';

/** A limit that Mozilla puts on a root. Do not trust a root that has a kind of constraint you do not know. */
export type Constraint =
  /** Only leaves whose notBefore is no later than `date`, such as `2026-04-15T23:59:59Z`. */
  | { readonly kind: 'distrust-after'; readonly date: string }
  /** Only DNS names under these, such as `.tr`, and no IP address. */
  | { readonly kind: 'permitted-dns-names'; readonly names: readonly string[] }
  /** An attribute of certdata.txt whose meaning is not known. */
  | { readonly kind: 'unknown'; readonly attribute: string };

/** A certificate that Mozilla trusts, within its constraints. */
export interface Root {
  /** Mozilla's name for it. */
  readonly label: string;
  /** The hash of its DER, in lower-case hex. */
  readonly sha256: string;
  readonly pem: string;
  readonly constraints: readonly Constraint[];
}

export interface Certificate extends Root {
  readonly der: Uint8Array;
  /** Made on first use. It is not enumerable, so copying or comparing a root does not make it. */
  readonly x509: X509Certificate;
}

/** A certificate that must be refused even if it leads to a trusted root. */
export interface DistrustedCertificate {
  readonly label: string;
  /** The DER of the issuer's name. */
  readonly issuer: Uint8Array;
  /** The DER of the INTEGER, with its tag and length. */
  readonly serialNumber: Uint8Array;
  /** Present where the file holds the certificate itself. */
  readonly sha256?: string;
}
