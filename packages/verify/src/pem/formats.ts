/** What one door reads. */
export interface Format {
  readonly what: string;
  readonly labels: readonly string[];
  readonly maxBytes: number;
  /** Whether it is looked for inside PKCS#7, and for certificates, in which order they come out. */
  readonly inPKCS7?: 'as stored' | 'leaf first';
}

const MB = 1024 * 1024;

export const PKCS7_LABELS: readonly string[] = ['PKCS7', 'PKCS #7 SIGNED DATA', 'CMS'];

const labels = ['CERTIFICATE', 'X509 CERTIFICATE', 'X.509 CERTIFICATE', 'TRUSTED CERTIFICATE'];

// For scale: a leaf with 2,000 names is about 100 KB of PEM, and a system's bundle 250 KB. UTF-16 doubles both.
export const CERTIFICATE: Format = { what: 'a certificate', labels, maxBytes: 2 * MB, inPKCS7: 'leaf first' };
export const CHAIN: Format = { what: 'a certificate chain', labels, maxBytes: 4 * MB, inPKCS7: 'leaf first' };
export const BUNDLE: Format = { what: 'certificates', labels, maxBytes: 16 * MB, inPKCS7: 'as stored' };
export const CRL: Format = { what: 'a CRL', labels: ['X509 CRL'], maxBytes: 256 * MB, inPKCS7: 'as stored' };

export const CSR: Format = {
  what: 'a certificate request',
  labels: ['CERTIFICATE REQUEST', 'NEW CERTIFICATE REQUEST'],
  maxBytes: MB,
};

export const PRIVATE_KEY: Format = {
  what: 'a private key',
  labels: ['PRIVATE KEY', 'ENCRYPTED PRIVATE KEY', 'RSA PRIVATE KEY', 'EC PRIVATE KEY', 'DSA PRIVATE KEY'],
  maxBytes: MB,
};
