import { createPublicKey } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { expect, test } from '@jest/globals';
import { fromBCryptBlob, KeystoreError, toBCryptBlob } from '@x/keystore';
import { damaged, fuzz } from '@x/test-pki/fuzz';

const privateBlob = readFileSync(new URL('fixtures/1.0.0-rsa.blob', import.meta.url));
const publicBlob = toBCryptBlob(createPublicKey(fromBCryptBlob(privateBlob)));
const tinyBlob = Buffer.from('525341320c00000001000000020000000100000001000000110ca13d35', 'hex');

test('a damaged blob is refused, or gives a key that survives a round trip', () =>
  fuzz(damaged([privateBlob, publicBlob, tinyBlob]), (blob) => {
    let key;
    try {
      key = fromBCryptBlob(blob);
    } catch (error) {
      if (error instanceof KeystoreError) return;
      throw error;
    }
    expect(fromBCryptBlob(toBCryptBlob(key)).export({ format: 'jwk' })).toEqual(key.export({ format: 'jwk' }));
  }));
