// What `info` says of a file. A private key is looked at only through its public half.
import { createHash, createPublicKey, type KeyObject, type X509Certificate } from 'node:crypto';
import { parseCertificate, VerifyError } from '@x/verify';
import type { Remark } from '@x/verify/files';
import { certificatesOf } from '../chain.js';
import type { Entry } from '../pkcs12/contents.js';
import { isTrustedByJava } from '../pkcs12/trust-store.js';
import type { OpenedFile } from './open-file.js';

type Value = string | number | boolean | null | undefined;
export type Facts = Readonly<Record<string, Value | readonly string[]>>;

export interface Report {
  readonly format: OpenedFile['format'];
  /** Whether a MAC or a digest was checked. */
  readonly authenticated: boolean;
  readonly mac: { algorithm: string; iterations: number } | null;
  readonly encryption: readonly { algorithm: string; iterations: number }[];
  readonly keys: readonly Facts[];
  readonly certificates: readonly Facts[];
  readonly skipped: readonly string[];
  readonly remarks: readonly Remark[];
}

const CURVES: Readonly<Record<string, string>> = { prime256v1: 'P-256', secp384r1: 'P-384', secp521r1: 'P-521' };

const hex = (bytes: Uint8Array): string => Buffer.from(bytes).toString('hex');
const sha256 = (bytes: Uint8Array): string => createHash('sha256').update(bytes).digest('hex');

function labelFacts({ friendlyName, localKeyId, attributes = [] }: Entry<unknown>): Facts {
  return {
    friendlyName,
    localKeyId: localKeyId && hex(localKeyId),
    attributes: attributes.map(({ oid, values }) => `${oid}=${values.map(hex).join(',')}`),
  };
}

function keyFacts(privateKey: KeyObject): Facts {
  const key = createPublicKey(privateKey);
  const spki = key.export({ type: 'spki', format: 'der' });
  const { modulusLength, publicExponent, namedCurve } = key.asymmetricKeyDetails ?? {};
  const modulus = key.asymmetricKeyType === 'rsa' ? key.export({ format: 'jwk' }).n : undefined;
  return {
    type: key.asymmetricKeyType,
    bits: modulusLength,
    curve: namedCurve && (CURVES[namedCurve] ?? namedCurve),
    exponent: publicExponent?.toString(),
    modulus: modulus && hex(Buffer.from(modulus, 'base64url')),
    publicKey: spki.toString('base64'),
    publicKeySHA256: sha256(spki),
  };
}

function certificateFacts({ raw }: X509Certificate): Facts {
  try {
    const certificate = parseCertificate(raw);
    const { subject, issuer, serialNumber, isCA, keyAlgorithm } = certificate;
    return {
      subject,
      issuer,
      names: certificate.subjectAltNames.map(({ value }) => value),
      notBefore: certificate.notBefore.toISOString().replace('.000', ''),
      notAfter: certificate.notAfter.toISOString().replace('.000', ''),
      serialNumber,
      isCA,
      keyAlgorithm,
      publicKeySHA256: sha256(certificate.spki),
      sha256: certificate.sha256,
    };
  } catch (error) {
    // OpenSSL loads certificates that @x/verify refuses, and the rest of the file is still worth showing.
    if (error instanceof VerifyError) return { sha256: sha256(raw), error: error.message };
    throw error;
  }
}

export function reportOn({ format, contents, mac, encryptions, remarks }: OpenedFile): Report {
  const { keys, certificates, skipped, authenticated } = contents;
  return {
    format,
    authenticated,
    mac: mac === undefined ? null : { algorithm: mac.algorithm, iterations: mac.iterations },
    encryption: encryptions.map(({ algorithm, iterations }) => ({ algorithm, iterations })),
    keys: Array.from(certificatesOf(keys, certificates), ([key, certificate]) => {
      const position = certificate === undefined ? null : certificates.indexOf(certificate);
      return { ...keyFacts(key.value), certificate: position, ...labelFacts(key) };
    }),
    certificates: certificates.map((entry) => ({
      ...certificateFacts(entry.value),
      trustedByJava: isTrustedByJava(entry),
      ...labelFacts(entry),
    })),
    skipped,
    remarks,
  };
}
