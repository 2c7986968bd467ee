import { execFileSync } from 'node:child_process';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { createIntermediate, createLeaf, createRoot, ext } from '@x/test-pki';

const folder = mkdtempSync(join(tmpdir(), 'test-pki-'));
afterAll(() => rmSync(folder, { recursive: true }));

test.each([
  ['P-256', {}],
  ['ed25519', {}],
  ['rsa-2048', {}],
  ['rsa-2048', { pss: true }],
  ['dsa-1024', { hash: 'sha1' }],
])('openssl strictly accepts a chain of %s %j', (key, signing) => {
  const root = createRoot({ key, ...signing });
  const constraints = ext.nameConstraints({ permitted: ['localhost', '127.0.0.0/8'] });
  const ca = createIntermediate(root, { ...signing, extensions: [constraints] });
  for (const [file, { pem }] of Object.entries({ root, ca, leaf: createLeaf(ca) })) {
    writeFileSync(join(folder, file), pem);
  }
  const flags = '-x509_strict -auth_level 0 -verify_ip 127.0.0.1 -trusted root -untrusted ca leaf'.split(' ');
  expect(execFileSync('openssl', ['verify', ...flags], { cwd: folder, encoding: 'utf8' })).toBe('leaf: OK\n');
});
