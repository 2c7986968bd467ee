import type { X509Certificate } from 'node:crypto';
import { invalidArgument, within } from '../errors.js';
import { type Block, type DecodeOptions, type Format, isBytes, readBlocks } from '../pem/blocks.js';
import { BUNDLE, CERTIFICATE } from '../pem/formats.js';
import { Certificate, certificateOf, fieldsOf } from './certificate.js';
import { type Fields, readFields } from './fields.js';

/** PEM, DER or bare base64, or a certificate that is already parsed. */
export type Input = string | Uint8Array | X509Certificate | Certificate;

/** A certificate that was found in an input, and may not have been parsed yet. */
export type Found = Block | Fields;

export function findCertificates(input: Input, format: Format, options?: DecodeOptions): [Found, ...Found[]] {
  if (typeof input === 'string' || isBytes(input)) return readBlocks(input, format, options);
  if (input instanceof Certificate) return [fieldsOf(input)];
  // Node's X509Certificate, or the Certificate of another copy of this package.
  const foreign: { raw?: unknown; tbs?: unknown; der?: unknown } | undefined = input;
  const der = foreign?.tbs === undefined ? foreign?.raw : foreign.der;
  if (isBytes(der)) return readBlocks(der, format, options);
  throw invalidArgument('certificate', 'PEM, DER, an X509Certificate or a Certificate', input);
}

export function parsed(found: Found): Fields {
  return 'place' in found ? within(found.place, () => readFields(found.der)) : found;
}

/**
 * The first certificate in up to 2 MB.
 *
 * @example parseCertificate(readFileSync('site.crt')).notAfter
 */
export function parseCertificate(input: Input, options?: DecodeOptions): Certificate {
  return certificateOf(parsed(findCertificates(input, CERTIFICATE, options)[0]));
}

/**
 * Every certificate in up to 16 MB, in the order given. One that is damaged fails the whole.
 *
 * @example const [leaf, ...intermediates] = parseCertificates(readFileSync('fullchain.pem'));
 */
export function parseCertificates(input: string | Uint8Array, options?: DecodeOptions): Certificate[] {
  return findCertificates(input, BUNDLE, options).map((found) => certificateOf(parsed(found)));
}
