import { expect, test } from '@jest/globals';
import { createLeaf, createRoot, der, ext } from '@x/test-pki';
import { createPKCS7 } from '@x/test-pki/pkcs7';
import { scratchFolder } from '../tls/support/folder.js';
import { intermediate } from '../tls/support/pki.js';
import { xVerify } from './command.js';

const { save } = scratchFolder();

test('shows the fields, extensions and warnings of each certificate in a .p7b', async () => {
  const extensions = [ext.mustStaple(), { oid: '1.2.3.4', critical: true, value: der.NULL }];
  const leaf = createLeaf(intermediate, { subject: 'shop', serial: 0n, extensions });
  const file = save('chain.p7b', createPKCS7([leaf, intermediate]));

  const { status, stdout } = await xVerify(['inspect', file]);
  expect(status).toBe(0);
  for (const part of [
    'shop\n  Subject        CN=shop\n  Issuer         CN=Example CA\n',
    `  SHA-256        ${leaf.sha256}\n`,
    '    subjectAltName\n      dns localhost\n      ip 127.0.0.1\n',
    '      serverAuth\n',
    '      must-staple\n',
    '    1.2.3.4 (critical)\n      0500\n',
    '  Warnings\n    the serial number is zero\n\nExample CA\n',
  ]) {
    expect(stdout).toContain(part);
  }

  const { certificates } = JSON.parse((await xVerify(['inspect', file, '--json'])).stdout);
  expect(certificates).toMatchObject([
    { sha256: leaf.sha256, keyAlgorithm: 'P-256', warnings: ['the serial number is zero'] },
    { sha256: intermediate.sha256, warnings: [] },
  ]);
});

test.each([[['inspect']], [['inspect', '--json']], [['--host', 'x']], [['--json']]])(
  'no text of a certificate or a file name puts a control character on the terminal: %j',
  async (args) => {
    const hostile = 'evil\x1b[2J\r\nTrusted.\x07\x7f\x9b31m\u202e\u2028';
    const issuer = createRoot({ subject: hostile });
    const leaf = createLeaf(issuer, {
      subject: { O: hostile, CN: hostile },
      names: [{ dns: hostile }, { uri: hostile }, { email: hostile }],
      extensions: [ext.authorityInfoAccess({ ocsp: [hostile] })],
    });
    const { stdout, stderr } = await xVerify([...args, save(`${hostile}.pem`, leaf.pem + issuer.pem)]);
    expect(stdout).toContain('evil');
    expect(stdout).not.toMatch(/^Trusted/m);
    expect((stdout + stderr).replaceAll('\n', '')).not.toMatch(/[\p{Cc}\p{Cf}\p{Zl}]/u);
  },
);
