const PKCS = '1.2.840.113549.1';

/** RFC 2315 §14. */
export const DATA: string = `${PKCS}.7.1`;
export const SIGNED_DATA: string = `${PKCS}.7.2`;
export const ENVELOPED_DATA: string = `${PKCS}.7.3`;
export const ENCRYPTED_DATA: string = `${PKCS}.7.6`;

/** RFC 2315 §10.1: [0] IMPLICIT. */
export const ENCRYPTED_CONTENT_TAG = 0x80;

/** RFC 7292 §4.2. */
export const KEY_BAG: string = `${PKCS}.12.10.1.1`;
export const SHROUDED_KEY_BAG: string = `${PKCS}.12.10.1.2`;
export const CERT_BAG: string = `${PKCS}.12.10.1.3`;
export const CRL_BAG: string = `${PKCS}.12.10.1.4`;
export const SECRET_BAG: string = `${PKCS}.12.10.1.5`;
export const SAFE_CONTENTS_BAG: string = `${PKCS}.12.10.1.6`;
export const X509_CERTIFICATE: string = `${PKCS}.9.22.1`;

/** RFC 2985 §5.5. */
export const FRIENDLY_NAME: string = `${PKCS}.9.20`;
export const LOCAL_KEY_ID: string = `${PKCS}.9.21`;

/** Java trusts a certificate only if it has this attribute, whose values are extended key usages. */
export const JAVA_TRUSTED_KEY_USAGE = '2.16.840.1.113894.746875.1.1';
export const ANY_EXTENDED_KEY_USAGE = '2.5.29.37.0';
