import { BerReader } from '@x/verify/der';
import { outcome } from '../outcome.js';

const read = (encoded, reader) => BerReader.over(Buffer.from(encoded.replaceAll(' ', ''), 'hex')).whole(reader);
const octets = (reader) => reader.octets();

test.each([
  ['whole', '04 03 010203'],
  ['with a longer length than it needs', '04 84 00000003 010203'],
  ['in pieces', '24 09 0400 040101 04020203'],
  ['in pieces within pieces', '24 80 2480 040101 0000 2404 04020203 0000'],
])('reads a string %s', (_, encoded) => {
  expect(read(encoded, octets).toString('hex')).toBe('010203');
});

test.each([
  ['a piece that overruns its string', '24 02 0404 01020304', octets],
  ['a piece of another type', '24 03 020101', octets],
  ['a primitive value of indefinite length', '04 80 0000', octets],
  ['a missing end mark', '24 80 040101', octets],
  ['half an end mark', '24 80 0001', octets],
  ['a huge length', '04 88 ffffffffffffffff', octets],
  ['a field too many', '30 04 0400 0400', (reader) => reader.sequence(octets)],
  ['a negative number', '02 01 80', (reader) => reader.integer()],
  ['a number with no bytes', '02 00', (reader) => reader.integer()],
  ['an identifier that stops within an arc', '06 02 2a86', (reader) => reader.oid()],
  ['an identifier without end', `06 81 81 ${'01'.repeat(129)}`, (reader) => reader.oid()],
])('refuses %s', (_, encoded, reader) => {
  expect(outcome(() => read(encoded, reader))).toBe('ERR_MALFORMED_DER');
});

test('passes over a value with a high tag number', () => {
  expect(read('9f 8100 01 ff', (reader) => reader.raw())).toHaveLength(5);
});

test('refuses another tag than the one asked for', () => {
  expect(outcome(() => read('31 02 0400', (reader) => reader.sequence(octets)))).toBe('ERR_MALFORMED_DER');
});

test('gives up on a value that takes millions of steps to find the end of', () => {
  const pieces = (count) => `3080${'0400'.repeat(count)}0000`;
  const skip = (count) => outcome(() => read(pieces(count), (reader) => reader.raw()));
  expect([skip(1000), skip(2_000_001)]).toEqual(['ok', 'ERR_PEM_TOO_LARGE']);
});
