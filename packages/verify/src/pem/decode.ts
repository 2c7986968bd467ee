import { copy, type DecodeOptions, readBlocks } from './blocks.js';
import { BUNDLE, CERTIFICATE, CHAIN, CSR } from './formats.js';
import type { AnyInput } from './input.js';
import { plainAmong, requirePlain } from './plain.js';

/**
 * The DER of the first certificate in up to 2 MB.
 *
 * @example decodeCertificate(readFileSync('site.crt'))
 */
export function decodeCertificate(input: string | Uint8Array, options?: DecodeOptions): Uint8Array;
export function decodeCertificate(input: AnyInput, options?: DecodeOptions): Uint8Array;
export function decodeCertificate(input: AnyInput, options?: DecodeOptions): Uint8Array {
  return copy(requirePlain(readBlocks(input, CERTIFICATE, options)[0]).der);
}

/**
 * The DER of every certificate in up to 4 MB, in the order given. PKCS#7 has no order, and is read leaf first.
 *
 * @example const [leaf, ...intermediates] = decodeChain(readFileSync('fullchain.pem'));
 */
export function decodeChain(input: string | Uint8Array, options?: DecodeOptions): Uint8Array[];
export function decodeChain(input: AnyInput, options?: DecodeOptions): Uint8Array[];
export function decodeChain(input: AnyInput, options?: DecodeOptions): Uint8Array[] {
  return readBlocks(input, CHAIN, options).map((block) => copy(requirePlain(block).der));
}

/**
 * The DER of every certificate in up to 16 MB, in the order given.
 * A TRUSTED CERTIFICATE that is not trusted for TLS servers is left out.
 *
 * @example new TrustStore(decodeBundle(readFileSync('huge.pem'), { maxBytes: 100e6 }))
 */
export function decodeBundle(input: string | Uint8Array, options?: DecodeOptions): Uint8Array[];
export function decodeBundle(input: AnyInput, options?: DecodeOptions): Uint8Array[];
export function decodeBundle(input: AnyInput, options?: DecodeOptions): Uint8Array[] {
  return plainAmong(readBlocks(input, BUNDLE, options)).map(({ der }) => copy(der));
}

/**
 * The DER of the first certificate request (PKCS#10) in up to 1 MB. Its signature is not checked.
 *
 * @example decodeCSR(readFileSync('site.csr'))
 */
export function decodeCSR(input: string | Uint8Array, options?: DecodeOptions): Uint8Array {
  return copy(readBlocks(input, CSR, options)[0].der);
}
