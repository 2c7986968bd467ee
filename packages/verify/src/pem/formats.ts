import type { Format } from './blocks.js';

const MB = 1024 * 1024;

export const PKCS7_LABELS: readonly string[] = ['PKCS7', 'PKCS #7 SIGNED DATA', 'CMS'];

const certificates = {
  labels: ['CERTIFICATE', 'X509 CERTIFICATE', 'X.509 CERTIFICATE', 'TRUSTED CERTIFICATE'],
  refused: PKCS7_LABELS,
};

// For scale: a leaf with 2,000 names is about 100 KB of PEM, and a system's bundle 250 KB. UTF-16 doubles both.
export const CERTIFICATE: Format = { what: 'a certificate', ...certificates, maxBytes: 2 * MB };
export const CHAIN: Format = { what: 'a certificate chain', ...certificates, maxBytes: 4 * MB };
export const BUNDLE: Format = { what: 'certificates', ...certificates, maxBytes: 16 * MB };
export const CRL: Format = { what: 'a CRL', labels: ['X509 CRL'], maxBytes: 256 * MB };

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
