import { invalidArgument } from '../errors.js';
import { isBytes } from './input.js';

/**
 * One block of PEM (RFC 7468), ending in a newline.
 *
 * @example encodePEM('CERTIFICATE', der)
 */
export function encodePEM(label: string, der: Uint8Array): string {
  if (!/^[A-Z0-9 ]+$/.test(label)) throw invalidArgument('label', 'capitals, digits and spaces', label);
  if (!isBytes(der)) throw invalidArgument('der', 'a Uint8Array', der);
  const lines = Buffer.from(der)
    .toString('base64')
    .replace(/.{1,64}/g, '$&\n');
  return `-----BEGIN ${label}-----\n${lines}-----END ${label}-----\n`;
}
