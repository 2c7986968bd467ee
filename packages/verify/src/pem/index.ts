export { decodeBinary } from './binary.js';
export type { DecodeOptions } from './blocks.js';
export { decodeBundle, decodeCertificate, decodeChain, decodeCSR } from './decode.js';
export { encodePEM } from './encode.js';
export { decodePrivateKey } from './private-key.js';
export { decodeText } from './text.js';
