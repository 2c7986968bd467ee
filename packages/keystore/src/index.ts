export { fromBCryptBlob, toBCryptBlob } from './bcrypt-blob.js';
export { KeystoreError, type KeystoreErrorCode } from './errors.js';
export type { EncodeOptions } from './pbe/protect.js';
export type { Attribute, Contents, Entry } from './pkcs12/contents.js';
export { type Decoded, decodePKCS12 } from './pkcs12/decode.js';
export { type EncodeInput, encodePKCS12 } from './pkcs12/encode.js';
export { encodeTrustStore, type TrustStoreOptions } from './pkcs12/trust-store.js';
export { createSelfSigned, type SelfSigned, type SelfSignedOptions } from './self-signed/create.js';
export { type PEMIdentity, type ToPEMOptions, toPEM } from './to-pem.js';
