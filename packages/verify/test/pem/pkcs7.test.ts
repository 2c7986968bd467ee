import { expect, test } from '@jest/globals';
import { createLeaf, der } from '@x/test-pki';
import { createCrl } from '@x/test-pki/crl';
import { damaged, fuzz } from '@x/test-pki/fuzz';
import { createPKCS7 } from '@x/test-pki/pkcs7';
import { parseCertificates } from '@x/verify';
import { decodeChain } from '@x/verify/pem';
import { outcome, verdict } from '../outcome.js';
import { fingerprints, intermediate, leaf, root } from '../tls/support/pki.js';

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
    [parseCertificates, decodeChain].map((read) => outcome(() => read(bytes))),
  ));

test('a chain comes out leaf first, a bundle as it is stored, and so do two chains', () => {
  const shuffled = [intermediate, root, leaf];
  expect(decodeChain(createPKCS7(shuffled))).toEqual([leaf.der, intermediate.der, root.der]);
  expect(fingerprints(parseCertificates(createPKCS7(shuffled)))).toEqual(fingerprints(shuffled));
  const two = [...shuffled, createLeaf(root)];
  expect(decodeChain(createPKCS7(two))).toEqual(two.map((each) => each.der));
});

test('its CRLs are read as a CRL on its own is', () => {
  const crl = createCrl(root, { revoked: [{ serial: intermediate.serial }] });
  const data = der.sequence(der.oid('1.2.840.113549.1.7.1'));
  const fields = [
    der.integer(1),
    der.element(0x31),
    data,
    der.explicit(0, root.der),
    der.explicit(1, crl),
    der.element(0x31),
  ];
  const holder = der.sequence(der.oid('1.2.840.113549.1.7.2'), der.explicit(0, der.sequence(...fields)));
  const pem = der.toPEM('X509 CRL', crl);
  const forms = [
    holder,
    der.toPEM('CERTIFICATE', holder),
    pem.replaceAll('\n', ' \u200b'),
    Buffer.from(`${pem}\x1a`, 'utf16le'),
  ];
  expect(forms.map((form) => verdict([intermediate, root], { crls: [form] }))).toEqual(forms.map(() => 'ERR_REVOKED'));
});
