import { createHash, X509Certificate } from 'node:crypto';
import { constraintsOf } from './constraints.js';
import { CertdataError, quote } from './error.js';
import { readObjects } from './grammar.js';
import { type Pair, type Purpose, pairObjects, TRUST_ATTRIBUTES, trustLevel } from './pairing.js';
import type { Certificate, DistrustedCertificate } from './root.js';

export interface ParseOptions {
  /** Default `serverAuth`: TLS servers. */
  readonly purpose?: 'serverAuth' | 'emailProtection';
}

function purposeOf(options: ParseOptions = {}): Purpose {
  if (typeof options !== 'object' || options === null) {
    throw new CertdataError('ERR_INVALID_ARGUMENT', `Expected options to be an object, got ${quote(String(options))}.`);
  }
  const { purpose = 'serverAuth' } = options;
  if (!Object.hasOwn(TRUST_ATTRIBUTES, purpose)) {
    const message = `Expected the purpose "serverAuth" or "emailProtection", got ${quote(String(purpose))}.`;
    throw new CertdataError('ERR_INVALID_ARGUMENT', message);
  }
  return purpose;
}

function sha256Of(der: Buffer): string {
  return createHash('sha256').update(der).digest('hex');
}

/** Lists from before 2017 lack the attribute, and all their roots were under the policy. */
function isUnderMozillaPolicy({ certificate, trust }: Pair): boolean {
  const name = 'CKA_NSS_MOZILLA_CA_POLICY';
  return [certificate, trust].every((object) => !object.find(name) || object.text(name, 'CK_BBOOL') === 'CK_TRUE');
}

function toCertificate(pair: Pair, purpose: Purpose): Certificate {
  const base64 = pair.der.toString('base64').replace(/.{1,64}/g, '$&\n');
  let x509: X509Certificate | undefined;
  const certificate: Certificate = {
    label: pair.certificate.label,
    sha256: sha256Of(pair.der),
    pem: `-----BEGIN CERTIFICATE-----\n${base64}-----END CERTIFICATE-----\n`,
    constraints: constraintsOf(pair, purpose),
    der: new Uint8Array(pair.der),
    get x509() {
      x509 ??= new X509Certificate(pair.der);
      return x509;
    },
  };
  return Object.defineProperty(certificate, 'x509', { enumerable: false });
}

/**
 * The roots that Mozilla trusts for a purpose, with their constraints, in the order of the file.
 *
 * @throws {CertdataError} unless all of the file is understood.
 * @example const unconstrained = parse(readFileSync('certdata.txt')).filter((root) => root.constraints.length === 0);
 */
export function parse(certdata: string | Uint8Array, options?: ParseOptions): Certificate[] {
  const purpose = purposeOf(options);
  return pairObjects(readObjects(certdata))
    .pairs.filter((pair) => trustLevel(pair.trust, purpose) === 'CKT_NSS_TRUSTED_DELEGATOR')
    .filter(isUnderMozillaPolicy)
    .map((pair) => toCertificate(pair, purpose));
}

/**
 * The certificates that the file expressly distrusts for a purpose, in its order.
 *
 * @throws {CertdataError} unless all of the file is understood.
 * @example for (const { label } of parseDistrusted(readFileSync('certdata.txt'))) console.log(label);
 */
export function parseDistrusted(certdata: string | Uint8Array, options?: ParseOptions): DistrustedCertificate[] {
  const purpose = purposeOf(options);
  const { pairs, trusts } = pairObjects(readObjects(certdata));
  const certificates = new Map(pairs.map(({ trust, der }) => [trust, der]));
  return trusts
    .filter((trust) => trustLevel(trust, purpose) === 'CKT_NSS_NOT_TRUSTED')
    .map((trust) => {
      const der = certificates.get(trust);
      return {
        label: trust.label,
        issuer: new Uint8Array(trust.bytes('CKA_ISSUER')),
        serialNumber: new Uint8Array(trust.bytes('CKA_SERIAL_NUMBER')),
        ...(der && { sha256: sha256Of(der) }),
      };
    });
}
