import { expect, test } from '@jest/globals';
import { generateKey } from '@x/test-pki';
import { damaged, fuzz } from '@x/test-pki/fuzz';
import fc from 'fast-check';
import { CTError } from '../../src/errors.js';
import { decodeSCTList, decodeSCTs, encodeSCTList, toJSON } from '../../src/wire/sct.js';
import { signSCT } from '../support/sct.js';

const key = generateKey('P-256');
const scts = [signSCT(key, Buffer.of(1)), signSCT(key, Buffer.of(2), { extensions: Buffer.from('extension') })];
const serialize = (sct) => Buffer.from(encodeSCTList([sct])).subarray(4);

function unlessMalformed(read) {
  try {
    return read();
  } catch (error) {
    if (error instanceof CTError && error.code === 'ERR_MALFORMED_SCT') return undefined;
    throw error;
  }
}

test('a damaged SCT is refused, or is written back as the same bytes', async () => {
  await fuzz(damaged(scts.map(serialize)), (bytes) => {
    const [sct] = unlessMalformed(() => decodeSCTs(bytes)) ?? [];
    if (sct) expect(serialize(toJSON(sct)).equals(bytes)).toBe(true);
  });
});

test('a damaged list is refused, or gives only SCTs that are in it', async () => {
  await fuzz(damaged([encodeSCTList(scts), encodeSCTList([scts[0]])]), (bytes) => {
    for (const sct of [decodeSCTList, decodeSCTs].flatMap((decode) => unlessMalformed(() => decode(bytes)) ?? [])) {
      expect(bytes.includes(serialize(toJSON(sct)))).toBe(true);
    }
  });
});

test('JSON with any value in any field is refused, or is an SCT', async () => {
  const values = fc.oneof(fc.jsonValue(), fc.base64String(), fc.double(), fc.maxSafeInteger());
  await fuzz(fc.tuple(fc.constantFrom(...Object.keys(scts[0])), values), ([field, value]) => {
    const [sct] = unlessMalformed(() => decodeSCTs({ ...scts[0], [field]: value })) ?? [];
    if (sct) expect([sct.id.length, new Date(sct.timestamp).getTime()]).toEqual([32, sct.timestamp]);
  });
});
