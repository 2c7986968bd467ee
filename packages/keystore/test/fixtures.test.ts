import { readFileSync } from 'node:fs';
import { expect, test } from '@jest/globals';
import { decodePKCS12, fromBCryptBlob } from '@x/keystore';
import { keyHash, summary } from './expectations.js';

const read = (name) => readFileSync(new URL(`fixtures/${name}`, import.meta.url));
const expected = JSON.parse(read('expected.json').toString());

test.each(Object.entries(expected))('%s still opens', async (name, { password, ...contents }) => {
  const decoded = await decodePKCS12(read(name), password);
  const names = [...decoded.keys, ...decoded.certificates].flatMap(({ friendlyName }) => friendlyName ?? []);
  expect({ ...summary(decoded), names }).toEqual(contents);
});

test('1.0.0-rsa.blob still opens', () => {
  expect([keyHash(fromBCryptBlob(read('1.0.0-rsa.blob')))]).toEqual(expected['1.0.0-legacy.p12'].keys);
});
