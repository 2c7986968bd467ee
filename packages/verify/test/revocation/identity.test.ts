import { X509Certificate } from 'node:crypto';
import { createLeaf, createRoot, der } from '@x/test-pki';
import { damaged, fuzz } from '@x/test-pki/fuzz';
import { DerReader } from '@x/verify/der';
import { locateIdentity } from '../../src/revocation/identity.js';
import { outcome } from '../outcome.js';

const leaf = createLeaf(createRoot());
const [tbs, ...signature] = DerReader.of(leaf.der).all();
const fields = tbs.all();

/** The certificate, with one of its fields written in another way. */
function rewritten(index, write) {
  const parts = fields.map((field, at) => (at === index ? write(field) : field.encoded()));
  return der.sequence(der.sequence(...parts), ...signature.map((each) => each.encoded()));
}

function contentsOf(bytes) {
  return Object.values(locateIdentity(bytes)).map(({ content, end }) => bytes.toString('hex', content, end));
}

describe.each(
  ['version', 'serial', 'algorithm', 'issuer', 'validity', 'subject', 'key'].map((name, index) => [name, index]),
)('the %s of a certificate', (_, index) => {
  test('may have a padded length', () => {
    const bytes = rewritten(index, (field) => Buffer.of(field.tag, 0x83, 0, 0, field.length, ...field.content()));
    expect(contentsOf(bytes)).toEqual([1, 3, 5, 6].map((at) => fields[at].text('hex')));
  });

  test.each([
    [
      'a tag in the long form',
      (field) => Buffer.of(field.tag | 0x1f, field.tag & 0x1f, field.length, ...field.content()),
    ],
    ['an indefinite length', (field) => Buffer.of(field.tag, 0x80, ...field.content(), 0, 0)],
    ['another tag', (field) => Buffer.of(0x04, field.length, ...field.content())],
  ])('is refused with %s', (_, write) => {
    expect(outcome(() => locateIdentity(rewritten(index, write)))).toBe('ERR_MALFORMED_DER');
  });
});

test('a field cannot reach out of the part that is signed', () => {
  const key = fields[6];
  const parts = [...fields.slice(0, 6).map((field) => field.encoded()), key.encoded().subarray(0, -1)];
  const bytes = der.sequence(der.sequence(...parts), ...signature.map((each) => each.encoded()));
  expect(outcome(() => locateIdentity(bytes))).toBe('ERR_MALFORMED_DER');
});

test('fuzz: where OpenSSL reads a damaged certificate too, it finds the same serial number', () =>
  fuzz(damaged([leaf.der]), (bytes) => {
    if (outcome(() => locateIdentity(bytes)) !== 'ok') return;
    let theirs;
    try {
      theirs = new X509Certificate(bytes).serialNumber;
    } catch {
      return;
    }
    const [serial] = contentsOf(bytes);
    expect(BigInt.asIntN(4 * serial.length, BigInt(`0x${serial}`))).toBe(
      BigInt(`0x${theirs.replace('-', '')}`) * (theirs[0] === '-' ? -1n : 1n),
    );
  }));
