import { expect, test } from '@jest/globals';
import { der } from '@x/test-pki';
import { damaged, fuzz } from '@x/test-pki/fuzz';
import { createPKCS7 } from '@x/test-pki/pkcs7';
import { parseCertificates } from '@x/verify';
import { outcome } from '../outcome.js';
import { fingerprints, intermediate, leaf } from '../tls/support/pki.js';

const both = [leaf, intermediate];
const pkcs7 = createPKCS7(both);
const armored = der.toPEM('PKCS7', pkcs7);

test.each(
  Object.entries({
    PEM: leaf.pem + intermediate.pem,
    DER: Buffer.concat([leaf.der, intermediate.der]),
    'PKCS#7': pkcs7,
    'PKCS#7 with open lengths': createPKCS7(both, 'ber'),
    'PKCS#7 in PEM': armored,
    'PKCS#7 labelled CERTIFICATE': der.toPEM('CERTIFICATE', pkcs7),
    'PKCS#7 as bare base64': pkcs7.toString('base64'),
    'PKCS#7 in UTF-16 with CRLF': Buffer.from(`\ufeff${armored.replaceAll('\n', '\r\n')}`, 'utf16le'),
    'a key, a certificate and PKCS#7': leaf.keyPEM + leaf.pem + der.toPEM('PKCS7', createPKCS7([intermediate])),
  }),
)('reads %s', (_name, content) => {
  expect(fingerprints(parseCertificates(content))).toEqual(fingerprints(both));
});

test.each([
  ['nothing', '', 'ERR_NO_PEM_DATA'],
  ['a web page', '<html>Moved</html>', 'ERR_NO_PEM_DATA'],
  ['PKCS#7 without certificates', createPKCS7([]), 'ERR_NO_PEM_DATA'],
  ['PKCS#7 that is cut off', pkcs7.subarray(0, 600), 'ERR_MALFORMED_DER'],
  ['something else labelled PKCS7', leaf.pem + der.toPEM('PKCS7', leaf.der), 'ERR_MALFORMED_PEM'],
])('refuses %s', (_name, content, code) => {
  expect(outcome(() => parseCertificates(content))).toBe(code);
});

test('fails only with a VerifyError, however a file is damaged', () =>
  fuzz(damaged([pkcs7, createPKCS7(both, 'ber'), Buffer.from(armored)]), (bytes) =>
    outcome(() => parseCertificates(bytes)),
  ));
