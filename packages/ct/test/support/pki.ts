import { createIntermediate, createLeaf, createRoot, daysFromNow, der, ext, generateKey } from '@x/test-pki';
import { encodeSCTList } from '../../src/index.js';

export const POISON = { oid: '1.3.6.1.4.1.11129.2.4.3', critical: true, value: der.NULL };
const SCT_LIST = '1.3.6.1.4.1.11129.2.4.2';

export const root = createRoot({ subject: 'Log Test Root' });
export const issuer = createIntermediate(root, { subject: 'Log Test Issuer' });

const leafKey = generateKey('P-256');
let serial = 1n;

export const newLeaf = (options = {}) => createLeaf(issuer, { key: leafKey, ...options });

/** RFC 6962 §3.1: a CA that signs nothing but precertificates, on behalf of its issuer. */
export function precertificateSigner(ca, options = {}) {
  return createIntermediate(ca, { extensions: [ext.extendedKeyUsage('1.3.6.1.4.1.11129.2.4.4')], ...options });
}

/** A precertificate, and the means to issue the certificate that it announces. */
export function announce(ca = issuer, signer = ca, { extensions = [], ...rest } = {}) {
  const options = { key: leafKey, serial: serial++, notBefore: daysFromNow(-1), notAfter: daysFromNow(90), ...rest };
  const withList = (list) =>
    createLeaf(ca, { ...options, extensions: [{ oid: SCT_LIST, value: der.octetString(list) }, ...extensions] });
  return {
    precertificate: createLeaf(signer, { ...options, extensions: [POISON, ...extensions] }),
    plain: () => createLeaf(ca, { ...options, extensions }),
    issue: (...scts) => withList(encodeSCTList(scts)),
    withList,
  };
}

export const ders = (...certificates) => certificates.map((certificate) => certificate.der);
