import { createHash } from 'node:crypto';
import { describe, expect, test } from '@jest/globals';
import { KeystoreError } from '@x/keystore';
import { createLeaf, createRoot } from '@x/test-pki';
import { damaged, fuzz } from '@x/test-pki/fuzz';
import { readJavaKeystore } from '../src/jks.js';
import { failure } from './expectations.js';
import { useWorkspace } from './workspace.js';

// What keytool itself writes is in java.slow.test.ts.
const number = (value) => Buffer.from(value.toString(16).padStart(8, '0'), 'hex');
const sized = (bytes) => Buffer.concat([number(bytes.length), bytes]);
const text = (ascii) => sized(Buffer.from(ascii)).subarray(2);
const certificate = ({ der }) => Buffer.concat([text('X.509'), sized(der)]);
const entry = (kind, alias, ...parts) => Buffer.concat([number(kind), text(alias), Buffer.alloc(8), ...parts]);

function keystore(entries, { count = entries.length, version = 2 } = {}) {
  const content = Buffer.concat([number(0xfeedfeed), number(version), number(count), ...entries]);
  const password = Buffer.from('changeit', 'utf16le').swap16();
  return Buffer.concat([
    content,
    createHash('sha1').update(password).update('Mighty Aphrodite').update(content).digest(),
  ]);
}

const root = createRoot();
const leaf = createLeaf(root);
const entries = [
  entry(2, 'root', certificate(root)),
  entry(1, 'own', sized(Buffer.alloc(9)), number(1), certificate(leaf)),
];
const file = keystore(entries);

test.each([
  ['a wrong password', file, 'wrong', 'ERR_INCORRECT_PASSWORD'],
  ['an empty password', file, '', 'ERR_INCORRECT_PASSWORD'],
  [
    'a changed alias',
    Buffer.from(file.toString('latin1').replace('root', 'toor'), 'latin1'),
    'changeit',
    'ERR_INCORRECT_PASSWORD',
  ],
  ['a file that is cut off', file.subarray(0, -1), undefined, 'ERR_DECRYPTION'],
  ['entries beyond the count', keystore(entries, { count: 1 }), undefined, 'ERR_DECRYPTION'],
  ['a count beyond the entries', keystore(entries, { count: 2 ** 32 - 1 }), undefined, 'ERR_DECRYPTION'],
  ['a later version', keystore(entries, { version: 3 }), undefined, 'ERR_NOT_IMPLEMENTED'],
  [
    'too many entries',
    keystore(Array(10_001).fill(entry(2, '', text(''), number(0)))),
    undefined,
    'ERR_LIMIT_EXCEEDED',
  ],
])('refuses %s', (_, bytes, password, code) => {
  expect(() => readJavaKeystore(bytes, password)).toThrow(failure(code));
});

test('version 1 does not name the type of a certificate', () => {
  const old = keystore([entry(2, 'root', sized(root.der))], { version: 1 });
  expect(readJavaKeystore(old, 'changeit').certificates).toEqual([{ der: root.der, alias: 'root', isTrusted: true }]);
});

test('a damaged file fails with a KeystoreError, or with its password gives what it held', () =>
  fuzz(damaged([file]), (bytes) => {
    let result;
    try {
      result = readJavaKeystore(bytes, 'changeit');
    } catch (error) {
      return expect(error).toBeInstanceOf(KeystoreError);
    }
    return expect(result).toEqual(readJavaKeystore(file, undefined));
  }));

describe('the command', () => {
  const { cli } = useWorkspace();

  test('writes the certificates, and says that the key is not read and the digest not checked', async () => {
    const { status, stdout, stderr } = await cli('to-pem -', { input: file.toString('base64') });
    expect([status, stdout]).toEqual([0, root.pem + leaf.pem]);
    expect(stderr).toMatch(/digest is not checked.*private key "own" is not read/s);
    expect(stderr).not.toContain('no private key');
  });

  test('shows which are trusted', async () => {
    const { stdout } = await cli('info - --json --password-env P', { input: file, env: { P: 'changeit' } });
    expect(JSON.parse(stdout)).toMatchObject({
      format: 'JKS',
      authenticated: true,
      certificates: [
        { sha256: root.sha256, friendlyName: 'root', trustedByJava: true },
        { sha256: leaf.sha256, friendlyName: 'own', trustedByJava: false },
      ],
      remarks: [{ kind: 'private-key' }],
    });
  });
});
