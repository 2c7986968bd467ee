import { createPublicKey } from 'node:crypto';
import { expect, test } from '@jest/globals';
import { generateKey } from '@x/test-pki';
import { damaged, fuzz } from '@x/test-pki/fuzz';
import { parseCertificate, TrustStore, VerifyError } from '@x/verify';
import { CTError, encodeSCTList, validateChain, verifySCT } from '../../src/index.js';
import { announce, ders, issuer, precertificateSigner, root } from '../support/pki.js';
import { precertEntry, signSCT } from '../support/sct.js';

const key = generateKey('P-256');
const publicKey = createPublicKey(key);
const signer = precertificateSigner(issuer);
const announced = announce(issuer, signer);
const sct = signSCT(key, precertEntry(issuer, parseCertificate(announced.plain().der).tbs));

/** Whether the check passes. Any failure but one of ours, with its code, fails the test. */
function passes(check) {
  try {
    return Boolean(check());
  } catch (error) {
    if (error instanceof CTError || error instanceof VerifyError) return false;
    throw error;
  }
}

test('no damaged SCT verifies', async () => {
  const bytes = Buffer.from(encodeSCTList([sct])).subarray(4);
  const chain = ders(announced.precertificate, signer, issuer).map((der) => parseCertificate(der));
  await fuzz(damaged([bytes]), (input) => {
    expect(passes(() => verifySCT(chain, { publicKey, sct: input }))).toBe(input.equals(bytes));
  });
});

test('an embedded SCT verifies only if the damage is outside what the log signed', async () => {
  const certificate = announced.issue(sct);
  const signedPart = (der) => {
    const { serialNumber, subject, issuer, notBefore, notAfter, spki, extensions } = parseCertificate(der);
    return [serialNumber, subject, issuer, notBefore, notAfter, spki, extensions.slice(0, -1)];
  };
  await fuzz(damaged([certificate.der]), (input) => {
    const verified = passes(() => verifySCT([input, issuer.der], { publicKey }));
    if (verified) expect(signedPart(input)).toEqual(signedPart(certificate.der));
  });
});

test('a damaged precertificate never validates, and rebuilding it fails cleanly if at all', async () => {
  const roots = new TrustStore([root.der]);
  await fuzz(damaged([announced.precertificate.der]), (input) => {
    const chain = [input, signer.der, issuer.der];
    passes(() => verifySCT(chain, { publicKey, sct }));
    // As in a PEM file, what follows a whole certificate may be passed over.
    const { der } = announced.precertificate;
    const isValid = passes(() => validateChain(chain, { roots }));
    if (isValid) expect(der.equals(validateChain(chain, { roots })[0].der)).toBe(true);
    if (input.length <= der.length) expect(isValid).toBe(input.equals(der));
  });
});
