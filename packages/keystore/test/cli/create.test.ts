import { readFileSync } from 'node:fs';
import { describe, expect, test } from '@jest/globals';
import { PEMRoots, roots } from '@x/fallback';
import { decodePKCS12 } from '@x/keystore';
import { createRoot, hasCommand } from '@x/test-pki';
import { trustedPEM } from '@x/test-pki/forms';
import { parseCertificate, parseCertificates } from '@x/verify';
import { decodePrivateKey } from '@x/verify/pem';
import { keyHash, sha256, summary } from '../expectations.js';
import { useWorkspace } from '../workspace.js';

const { cli, write, read, mode, list, tool } = useWorkspace();

test('self-signed writes a key and the certificate that is asked for', async () => {
  const flags = '--subject O=Shop --key-type ed25519 --not-before 2030-01-31 --days 2 --key-out key --cert-out cert';
  await cli(`self-signed shop.example 10.0.0.1 ${flags}`);
  const certificate = parseCertificate(read('cert'));
  expect(certificate).toMatchObject({
    subject: 'O=Shop',
    keyAlgorithm: 'Ed25519',
    subjectAltNames: [{ value: 'shop.example' }, { value: '10.0.0.1' }],
    notAfter: new Date('2030-02-02'),
  });
  expect([mode('key'), keyHash(decodePrivateKey(read('key')))]).toEqual([0o600, sha256(certificate.spki)]);
});

describe('truststore', () => {
  const hashes = (some) => some.map((root) => root.sha256);
  const constrained = roots().filter(({ constraints }) => constraints.length > 0);
  const leftOut = constrained.filter(({ pem }) => !PEMRoots().includes(pem));
  const stored = async () => summary(await decodePKCS12(read('out'), 'changeit')).certificates;
  const own = createRoot();

  test('holds the roots of PEMRoots(), and names each of the others', async () => {
    write({ own: own.pem });
    const { stderr } = await cli('truststore own --out out --iterations 2');
    expect(await stored()).toEqual(hashes([...roots().filter((root) => !leftOut.includes(root)), own]));
    for (const part of ['changeit', ...leftOut.map(({ label }) => label)]) expect(stderr).toContain(part);
  });

  test('takes them when told to, with a warning', async () => {
    const { stderr } = await cli('truststore --include-constrained --out out --iterations 2');
    const known = roots().filter(({ constraints }) => constraints.every(({ kind }) => kind !== 'unknown'));
    expect(await stored()).toEqual(hashes(known));
    expect(stderr.includes("without Mozilla's constraints")).toBe(known.some((root) => constrained.includes(root)));
  });

  test('does not say that it left out a root that came in a file', async () => {
    write({ own: own.pem + constrained.map(({ pem }) => pem).join('') });
    const { stderr } = await cli('truststore own --exclude-constrained --out out --iterations 2');
    expect((await stored()).sort()).toEqual(hashes([...roots(), own]).sort());
    expect(stderr).not.toContain('Left out');
  });

  test("leaves out a root of Mozilla's that a file rejects, but not one that it has for another purpose", async () => {
    const [shunned, kept] = roots().filter((root) => !constrained.includes(root));
    const marked = ({ pem }, settings) => trustedPEM(parseCertificate(pem), settings);
    write({ own: marked(shunned, { reject: ['serverAuth'] }) + marked(kept, { allow: ['emailProtection'] }) });
    const { stderr } = await cli('truststore own --out out --iterations 2');
    expect(stderr.match(/is left out: .*/g)).toEqual([expect.stringContaining('reject it')]);
    expect((await stored()).filter((each) => each === shunned.sha256 || each === kept.sha256)).toEqual([kept.sha256]);
  });

  (hasCommand('openssl', 'PKCS#7') ? test : test.skip)('writes PKCS#7 that openssl reads, byte for byte', async () => {
    write({ own: own.pem });
    await cli('truststore own --format p7b --out out');
    const printed = await tool('openssl', 'pkcs7 -inform DER -in out -print_certs');
    expect(hashes(parseCertificates(printed))).toEqual(hashes(parseCertificates(PEMRoots() + own.pem)));
  });

  test('can hold your certificates alone', async () => {
    await cli('truststore - --no-mozilla --out out --iterations 2', { input: own.pem });
    expect(await stored()).toEqual([own.sha256]);
  });
});

describe('usage', () => {
  test('--help and --version', async () => {
    const { version } = JSON.parse(readFileSync(new URL('../../package.json', import.meta.url), 'utf8'));
    expect(await cli('--version')).toEqual({ status: 0, stdout: `${version}\n`, stderr: '' });
    expect(await cli('--help')).toMatchObject({ status: 0, stdout: expect.stringContaining('truststore') });
    expect(await cli('to-pem -h')).toMatchObject({ status: 0, stdout: expect.stringContaining('--key-out') });
  });

  test.each([
    ['', 'Name a command'],
    ['constructor', 'no command'],
    ['info --nope', '--nope'],
    ['info missing.pfx', 'Cannot read "missing.pfx": no such file'],
    ['info a.pfx --password hunter2', '--password-file'],
    ['--password=hunter2 info a.pfx', '--password-file'],
    ['from-pem key --key-password=hunter2', '--key-password-file'],
    ['self-signed --out folder/ --force', 'the name of a file'],
    ['truststore', '--out'],
    ['truststore --out out --format jks', 'p12 or p7b'],
    ['truststore --out out --include-constrained --exclude-constrained', 'not both'],
    ['truststore --out . --force', 'not a regular file'],
    ['self-signed --cert-out cert', 'would be lost'],
    ['self-signed --cert-out same --key-out ./same', 'two outputs'],
    ['self-signed --out dev.pfx', 'would not be PKCS#12'],
    ['self-signed --not-after 2030-02-30', 'like 2030-01-31'],
    ['self-signed --days 1e3', 'whole number'],
  ])('%j exits with 2, a reason and no stack', async (args, reason) => {
    const { status, stdout, stderr } = await cli(args);
    expect([status, stdout, list()]).toEqual([2, '', []]);
    expect(stderr).toContain(reason);
    expect(stderr).not.toMatch(/\n\s+at |hunter2/);
  });
});
