import { der } from '@x/test-pki';
import { fuzz } from '@x/test-pki/fuzz';
import { DerReader, encodeElement, readOid, Tag } from '@x/verify/der';
import fc from 'fast-check';
import { readBoolean, readCount, readNamedBits, readTime } from '../../src/der/values.js';
import { errorOf, hex, outcome } from '../outcome.js';

test('reads the elements of a sequence in turn', () => {
  const sequence = DerReader.of(hex('30 08 02 01 07 04 03 61 62 63'), Tag.sequence);
  expect(sequence.optional(Tag.boolean)).toBeUndefined();
  expect(sequence.read(Tag.integer).encoded()).toEqual(hex('02 01 07'));
  expect(sequence.only(Tag.octetString).text('latin1')).toBe('abc');
});

test('text is not taken for bytes', () => expect(outcome(() => DerReader.of('0\0'))).toBe('ERR_INVALID_ARGUMENT'));

test('reads a view in the middle of a larger array', () => {
  expect(DerReader.of(new Uint8Array([9, 4, 1, 5, 9]).subarray(1, 4)).content()).toEqual(hex('05'));
});

test.each([
  ['', 'got nothing'],
  ['30', 'cut off'],
  ['30 03 05 00', 'cut off'],
  ['30 80 00 00', 'indefinite'],
  ['30 81 01 00', 'shortest form'],
  [`30 82 00 80 ${'00'.repeat(128)}`, 'shortest form'],
  ['30 82 01', 'past the end'],
  [`30 87 ${'01'.repeat(9)}`, 'past the end'],
  ['30 84 ff ff ff ff', 'cut off'],
  ['1f 01 00', 'tag number'],
  ['30 00 00', 'unexpected data'],
])('refuses %s', (bytes, problem) => {
  expect(errorOf(() => DerReader.of(hex(bytes)))).toMatchObject({
    code: 'ERR_MALFORMED_DER',
    message: expect.stringContaining(problem),
  });
});

test('an element cannot reach past the one that holds it', () => {
  const outer = DerReader.over(hex('30 02 04 02 aa bb')).read();
  expect(outcome(() => outer.read())).toBe('ERR_MALFORMED_DER');
});

test('names the tag that it wanted, the one that it got and the offset', () => {
  const { message } = errorOf(() => DerReader.of(hex('30 02 a1 00')).read(Tag.integer));
  expect(message).toBe('malformed DER at byte 2: expected integer, got [1]');
});

test('writes the same lengths as another encoder', () => {
  for (const length of [0, 127, 128, 255, 256, 65_535, 65_536]) {
    const content = Buffer.alloc(length, 1);
    expect(encodeElement(Tag.octetString, content).equals(der.octetString(content))).toBe(true);
  }
});

test.each(['0.0', '1.39.128', '2.5.29.17', '2.999.3', '2.25.329800735698586629295641978511506172918'])(
  'reads the OID %s',
  (oid) => expect(readOid(DerReader.of(der.oid(oid)))).toBe(oid),
);

test.each([
  [readOid, '06 00'],
  [readOid, '06 02 55 81'],
  [readOid, '06 03 55 80 01'],
  [readOid, `06 81 81 ${'01'.repeat(129)}`],
  [readBoolean, '01 02 ff ff'],
  [readCount, '02 00'],
  [readCount, '02 01 80'],
  [readCount, '02 02 00 01'],
  [readCount, `02 15 ${'01'.repeat(21)}`],
  [(bits) => readNamedBits(bits, []), '03 02 08 00'],
  [(bits) => readNamedBits(bits, []), '03 01 01'],
])('%p refuses %s', (read, bytes) => {
  expect(outcome(() => read(DerReader.of(hex(bytes))))).toBe('ERR_MALFORMED_DER');
});

test('unused bits name nothing', () => {
  expect(readNamedBits(DerReader.of(hex('03 02 06 ff')), ['a', 'b', 'c'])).toEqual(['a', 'b']);
});

const time = (tag, text) => readTime(DerReader.of(der.element(tag, Buffer.from(text))));

test.each([
  [Tag.utcTime, '491231235959Z', '2049-12-31T23:59:59Z'],
  [Tag.utcTime, '500101000000Z', '1950-01-01T00:00:00Z'],
  [Tag.generalizedTime, '00010101000000Z', '0001-01-01T00:00:00Z'],
  [Tag.generalizedTime, '20240229120000Z', '2024-02-29T12:00:00Z'],
])('reads the time %s %s', (tag, text, expected) => expect(time(tag, text)).toBe(Date.parse(expected)));

test.each([
  '230229000000Z',
  '231301000000Z',
  '230101240000Z',
  '230101000060Z',
  '2301010000Z',
  '2301010000000',
  '2:0101000000Z',
  '23010100001/Z',
])('refuses the time %s', (text) => expect(outcome(() => time(Tag.utcTime, text))).toBe('ERR_MALFORMED_DER'));

test('refuses a time of another type', () => {
  expect(outcome(() => time(Tag.ia5String, '20240229120000Z'))).toBe('ERR_MALFORMED_DER');
});

test('what is written is read back', () =>
  fuzz(
    fc.array(fc.uint8Array({ maxLength: 300 })),
    (parts) => {
      const encoded = encodeElement(Tag.sequence, ...parts.map((part) => encodeElement(Tag.octetString, part)));
      expect(
        DerReader.of(encoded)
          .all()
          .map((each) => [...each.content()]),
      ).toEqual(parts.map((part) => [...part]));
    },
    100,
  ));
