import { type Certificate, type Input, parseCertificate } from '@x/verify';
import { CTError } from '../errors.js';

export const POISON = '1.3.6.1.4.1.11129.2.4.3';
const PRECERTIFICATE_SIGNING = '1.3.6.1.4.1.11129.2.4.4';
const ASN1_NULL = Buffer.of(0x05, 0x00);

export function invalidPrecertificate(certificate: Certificate, problem: string): CTError {
  return new CTError('ERR_INVALID_PRECERTIFICATE', `"${certificate.label}" ${problem}.`);
}

/**
 * Whether a certificate has the poison extension of RFC 6962 §3.1. One that is not a critical NULL is an error.
 *
 * @example
 * const sct = await (isPrecertificate(chain[0]) ? log.addPreChain(chain) : log.addChain(chain));
 */
export function isPrecertificate(certificate: Input): boolean {
  const parsed = parseCertificate(certificate);
  const poison = parsed.extension(POISON);
  if (poison === undefined) return false;
  if (!poison.critical) throw invalidPrecertificate(parsed, 'has a poison extension that is not critical');
  if (!ASN1_NULL.equals(poison.value)) throw invalidPrecertificate(parsed, 'has a poison extension that is not NULL');
  return true;
}

/** RFC 6962 §3.1: a CA that signs precertificates on behalf of its own issuer. */
export function isPrecertificateSigner(certificate: Certificate): boolean {
  return certificate.extendedKeyUsage?.includes(PRECERTIFICATE_SIGNING) === true;
}
