export { type ErrorCode, VerifyError } from './errors.js';
export type { PolicyOptions, Purpose, VerifyOptions, VerifyPathOptions } from './path/options.js';
export type { Constraint, Root } from './path/root.js';
export { TrustStore } from './path/trust-store.js';
export { type Verified, verify, verifyPath } from './path/verify.js';
export type { Block } from './revocation/block.js';
export { type AltName, Certificate, type Extension, type SignatureOptions } from './x509/certificate.js';
export type { KeyUsage } from './x509/extensions.js';
export { type Input, parseCertificate, parseCertificates } from './x509/parse.js';
