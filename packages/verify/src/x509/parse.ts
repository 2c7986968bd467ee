import type { X509Certificate } from 'node:crypto';
import { within } from '../errors.js';
import { type Block, type DecodeOptions, type Format, readBlocks } from '../pem/blocks.js';
import { BUNDLE, CERTIFICATE } from '../pem/formats.js';
import type { CertificateObject } from '../pem/input.js';
import { plainAmong, requirePlain } from '../pem/plain.js';
import { Certificate, certificateOf, fieldsOf } from './certificate.js';
import { type Fields, readFields } from './fields.js';

/** PEM, DER, PKCS#7 or bare base64; or a certificate that we, Node, pkijs or @peculiar/x509 have parsed. */
export type Input = string | Uint8Array | X509Certificate | Certificate | ArrayBuffer | CertificateObject;

/** A certificate that was found in an input, and may not have been parsed yet. */
export type Found = Block | Fields;

/** Whatever their trust settings say. */
export function findCertificates(input: Input, format: Format, options?: DecodeOptions): [Found, ...Found[]] {
  return input instanceof Certificate ? [fieldsOf(input)] : readBlocks(input, format, options);
}

export function parsed(found: Found): Fields {
  if (!('place' in found)) return found;
  return within(found.place, () => found.allowance.cover(() => readFields(found.der, found.trust)));
}

/**
 * The first certificate in up to 2 MB.
 *
 * @example parseCertificate(readFileSync('site.crt')).notAfter
 */
export function parseCertificate(input: Input, options?: DecodeOptions): Certificate {
  const [first] = findCertificates(input, CERTIFICATE, options);
  return certificateOf('place' in first ? parsed(requirePlain(first)) : first);
}

/**
 * Every certificate in up to 16 MB, in the order given. One that is damaged fails the whole.
 * A TRUSTED CERTIFICATE that is not trusted for TLS servers is left out.
 *
 * @example const [leaf, ...intermediates] = parseCertificates(readFileSync('fullchain.pem'));
 */
export function parseCertificates(input: string | Uint8Array, options?: DecodeOptions): Certificate[];
export function parseCertificates(input: Input, options?: DecodeOptions): Certificate[];
export function parseCertificates(input: Input, options?: DecodeOptions): Certificate[] {
  return plainAmong(findCertificates(input, BUNDLE, options)).map((found) => certificateOf(parsed(found)));
}
