import { createHash, createPublicKey } from 'node:crypto';
import { expect } from '@jest/globals';

export const sha256 = (bytes) => createHash('sha256').update(bytes).digest('hex');
export const hex = (bytes) => bytes && Buffer.from(bytes).toString('hex');
export const keyHash = (key) => sha256(createPublicKey(key).export({ type: 'spki', format: 'der' }));

/** What a file holds, as hashes. */
export function summary({ keys, certificates }) {
  return {
    keys: keys.map(({ value }) => keyHash(value)),
    certificates: certificates.map(({ value }) => sha256(value.raw)),
  };
}

/** The summary of a file with the first certificate's key and all the certificates. */
export function summaryOf(leaf, ...others) {
  return { keys: [keyHash(leaf.privateKey)], certificates: [leaf, ...others].map((each) => each.sha256) };
}

export function failure(code, message: RegExp | string = '') {
  return expect.objectContaining({ name: 'KeystoreError', code, message: expect.stringMatching(message) });
}

/** Options that make a file quick to write and to open. */
export const QUICK = { iterations: 2 };
