import { createRoot, der } from '@x/test-pki';
import { KnownIntermediates } from '../../src/path/known-intermediates.js';
import { readFields } from '../../src/x509/fields.js';

const { privateKey: key } = createRoot();

function remembered(known, certificates) {
  for (const fields of certificates) known.remember(fields, fields.publicKey);
  const isKnown = (fields) => known.find(Buffer.from(fields.der)) === fields;
  return certificates.map(isKnown);
}

test('keeps the latest 512', () => {
  const certificates = Array.from({ length: 514 }, () => readFields(createRoot({ key }).der));
  expect(remembered(new KnownIntermediates(), certificates)).toEqual([false, false, ...Array(512).fill(true)]);
});

test('finds a certificate only by all of its bytes', () => {
  const known = new KnownIntermediates();
  const fields = readFields(createRoot().der);
  expect(remembered(known, [fields])).toEqual([true]);
  expect(known.find(Buffer.concat([Buffer.of(0x31), fields.der.subarray(1)]))).toBeUndefined();
});

test('does not keep a huge one', () => {
  const huge = createRoot({ extensions: [{ oid: '1.2.3', value: der.octetString(Buffer.alloc(200_000)) }] });
  expect(remembered(new KnownIntermediates(), [readFields(huge.der)])).toEqual([false]);
});
