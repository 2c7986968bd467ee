import { type ErrorCode, VerifyError } from '../errors.js';
import { certificateOf } from '../x509/certificate.js';
import { type Fields, labelOf } from '../x509/fields.js';
import { quote } from '../x509/printable.js';

/** A certificate's name, as messages give it. */
export function named(certificate: Fields): string {
  return quote(labelOf(certificate));
}

/** An error about `certificate`. Its message is the certificate's name, then `problem`. */
export function failure(code: ErrorCode, certificate: Fields, problem: string): VerifyError {
  return new VerifyError(code, `${named(certificate)} ${problem}`, { certificate: certificateOf(certificate) });
}
