import { expect, test } from '@jest/globals';
import { der } from '@x/test-pki';
import fc from 'fast-check';
import { readerOf } from '../../src/asn1/ber.js';
import { integer, oid } from '../../src/asn1/der.js';
import { hex } from '../expectations.js';

test('writes numbers and identifiers as asn1js does, and reads them back', () => {
  const arcs = fc.tuple(fc.nat(2), fc.nat(39), fc.array(fc.nat(), { maxLength: 10 }));
  const property = fc.property(fc.nat(), arcs, (number, parts) => {
    const dotted = parts.flat().join('.');
    expect([hex(integer(number)), hex(oid(dotted))]).toEqual([hex(der.integer(number)), hex(der.oid(dotted))]);
    expect(readerOf(integer(number)).integer()).toBe(number);
    expect(readerOf(oid(dotted)).oid()).toBe(dotted);
  });
  fc.assert(property, { seed: 690 });
});
