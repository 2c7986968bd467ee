import type { VerifyError } from '../../errors.js';
import type { Fields } from '../../x509/fields.js';
import { formatName } from '../../x509/name.js';
import { quote } from '../../x509/printable.js';
import { isAcceptable, type Strength, strengthOfKey, strengthOfSignature } from '../../x509/strength.js';
import type { Context, Path } from '../context.js';
import { failure, named } from '../failure.js';

/** RFC 5280 §6.1.3 (a)(1) and (4): each certificate names the next as its issuer, and bears its signature. */
export function checkIssuances({ links }: Path, { isSignedBy }: Context): void {
  for (const { certificate, issuer } of links) {
    if (issuer === undefined) continue;
    if (certificate.issuer.key !== issuer.certificate.subject.key) {
      const names = `${quote(formatName(certificate.issuer))}, not by ${named(issuer.certificate)}, which follows it`;
      throw failure('ERR_UNKNOWN_ISSUER', certificate, `was issued by ${names}. Give each issuer in turn.`);
    }
    if (!isSignedBy(certificate, issuer.key)) throw signatureFailure(certificate, issuer.certificate);
  }
}

/** Every key is strong enough, and every signature but the anchor's own, on which nothing rests. */
export function checkAlgorithms({ links }: Path, { settings: { legacyAlgorithms } }: Context): void {
  for (const { certificate, key, issuer } of links) {
    if (issuer && !isAcceptable(strengthOfSignature(certificate.signatureAlgorithm), legacyAlgorithms)) {
      throw weakSignature(certificate);
    }
    if (!isAcceptable(strengthOfKey(key), legacyAlgorithms)) throw weakKey(certificate, key);
  }
}

/** Why a signature did not verify. */
export function signatureFailure(certificate: Fields, issuer: Fields): VerifyError {
  if (certificate.signatureAlgorithm.keyType === undefined) return weakSignature(certificate);
  if (issuer.publicKey.type === undefined) return weakKey(issuer, issuer.publicKey);
  const problem = `has a signature that the key of ${named(issuer)} did not make`;
  return failure(
    'ERR_BAD_SIGNATURE',
    certificate,
    `${problem}. It was altered, or comes from another CA of that name.`,
  );
}

function weakSignature(certificate: Fields): VerifyError {
  const algorithm = certificate.signatureAlgorithm;
  return weakness(certificate, strengthOfSignature(algorithm), `is signed with ${algorithm.name}`);
}

function weakKey(certificate: Fields, key: Fields['publicKey']): VerifyError {
  return weakness(certificate, strengthOfKey(key), `has a key that is ${key.description}`);
}

function weakness(certificate: Fields, strength: Strength, fact: string): VerifyError {
  const cure = strength === 'legacy' ? 'Replace it, or accept the risk with legacyAlgorithms.' : 'Replace it.';
  return strength === 'unsupported'
    ? failure('ERR_UNSUPPORTED_ALGORITHM', certificate, `${fact}, which is not supported. ${cure}`)
    : failure('ERR_WEAK_ALGORITHM', certificate, `${fact}, which is too weak to trust. ${cure}`);
}
