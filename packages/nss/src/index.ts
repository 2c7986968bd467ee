export { CertdataError, type CertdataErrorCode } from './error.js';
export { type ParseOptions, parse, parseDistrusted } from './parse.js';
export type { Certificate, Constraint, DistrustedCertificate, Root } from './root.js';
