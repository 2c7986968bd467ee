import { execFileSync } from 'node:child_process';
import { mkdirSync, mkdtempSync, rmSync, symlinkSync, truncateSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { basename, join } from 'node:path';
import { createRoot, daysFromNow, der } from '@x/test-pki';
import { createCrl } from '@x/test-pki/crl';
import { trustedPEM } from '@x/test-pki/forms';
import { createPKCS7 } from '@x/test-pki/pkcs7';
import { parseCertificate } from '@x/verify';
import { readCertificateFiles } from '@x/verify/files';
import { readFolder } from '../../src/files/sources.js';

const [first, second] = [createRoot({ subject: 'First' }), createRoot({ subject: 'Second' })];
const crowded = createRoot({
  extensions: [{ oid: '2.5.29.17', value: der.sequence(Buffer.alloc(240_000, '8200', 'hex')) }],
});
const rejecting = trustedPEM(first, { reject: ['serverAuth'] });

let folder;
beforeEach(() => {
  folder = mkdtempSync(join(tmpdir(), 'files-'));
});
afterEach(() => rmSync(folder, { recursive: true }));

function write(files) {
  for (const [name, content] of Object.entries(files)) writeFileSync(join(folder, name), content);
}

async function read(path = '', options = {}) {
  const labelOf = (bytes) => parseCertificate(bytes).label;
  const result = await readCertificateFiles([join(folder, path)], labelOf, options);
  return { ...result, remarks: result.remarks.map(({ kind, file }) => `${kind} ${basename(file)}`) };
}

test('a folder gives each root once, and names each member that gave none', async () => {
  write({
    'first.pem': first.pem,
    'all.crt': first.pem + second.pem,
    README: 'Roots.',
    'cut.pem': second.pem.slice(0, 99),
    huge: '',
  });
  truncateSync(join(folder, 'huge'), 2 ** 30);
  symlinkSync('first.pem', join(folder, '0123abcd.0'));
  symlinkSync('README', join(folder, '0123abcd.1'));
  symlinkSync('gone', join(folder, 'dangling'));
  symlinkSync('loop', join(folder, 'loop'));
  mkdirSync(join(folder, 'inner'));
  execFileSync('mkfifo', [join(folder, 'pipe')]);
  expect(await read()).toEqual({
    certificates: ['First', 'Second'],
    rejected: [],
    remarks: ['README', 'cut.pem', 'dangling', 'huge', 'inner', 'loop', 'pipe'].map((name) => `unreadable ${name}`),
  });
});

test.each([
  ['a folder with no certificate', { README: 'Roots.' }, '', 'ERR_NO_PEM_DATA', 'README'],
  ['a folder of over 16 MB', { a: first.pem.padEnd(9e6), b: second.pem.padEnd(9e6) }, '', 'ERR_PEM_TOO_LARGE', '16 MB'],
  [
    'a folder whose rejection cannot be read',
    { a: first.pem, b: rejecting + second.pem.slice(0, 99) },
    '',
    'ERR_MALFORMED_PEM',
    'b has trust settings',
  ],
  [
    'too many names over a folder',
    Object.fromEntries([...'abcdefghi'].map((name) => [name, crowded.der])),
    '',
    'ERR_PEM_TOO_LARGE',
    '1048576 names',
  ],
  ['too many names over a file', { a: crowded.pem.repeat(9) }, 'a', 'ERR_PEM_TOO_LARGE', '1048576 names'],
  ['a missing file', {}, 'gone', 'ERR_UNREADABLE_FILE', 'gone: no such file'],
  ['a damaged file', { cut: first.pem + second.pem.slice(0, 99) }, 'cut', 'ERR_MALFORMED_PEM', 'cut: Block 2'],
  [
    'what is no certificate',
    { odd: der.toPEM('CERTIFICATE', der.sequence()) },
    'odd',
    'ERR_MALFORMED_DER',
    'odd: Block 1',
  ],
])('refuses %s', async (_, files, path, code, message) => {
  write(files);
  await expect(read(path)).rejects.toMatchObject({ code, message: expect.stringContaining(message) });
});

test('names each block that it leaves out', async () => {
  const crl = der.toPEM('X509 CRL', createCrl(first));
  write({ file: first.pem + first.keyPEM + crl + second.pem.replace(/^(?=.)/gm, '# ') });
  const { remarks } = await readCertificateFiles([join(folder, 'file')], parseCertificate);
  expect(remarks.map(({ message }) => message)).toEqual([
    expect.stringMatching(/Block 2 .* a private key/),
    expect.stringMatching(/Block 3 .* X509 CRL/),
    expect.stringMatching(/line \d+ is left out: it is commented out/),
  ]);
});

describe.each([
  ['DER', second.der],
  ['PKCS#7', createPKCS7([second])],
  ['PKCS#7 in BER', createPKCS7([second], 'ber')],
  ['bare base64', `${second.der.toString('base64')}\n`],
  ['PEM in lower case', second.pem.replace(/-----.*/g, (line) => line.toLowerCase())],
])('%s that was joined to PEM', (_, stray) => {
  test.each([
    ['at the end', ''],
    ['in the middle', first.pem],
  ])('%s is named as left out', async (_, rest) => {
    write({ file: Buffer.concat([first.pem, stray, rest].map((part) => Buffer.from(part))) });
    expect(await read('file')).toMatchObject({ certificates: ['First'], remarks: ['other-content file'] });
  });
});

test('a keystore among DER does not take the certificates after it along', async () => {
  write({ file: Buffer.concat([first.der, der.sequence(der.integer(3), der.sequence()), second.der]) });
  expect(await read('file')).toMatchObject({ certificates: ['First', 'Second'], remarks: ['other-content file'] });
});

test('remarks on a root from the second after its last', async () => {
  const notAfter = daysFromNow(1);
  write({ file: createRoot({ notAfter }).pem });
  expect((await read('file', { time: new Date(+notAfter + 999) })).remarks).toEqual([]);
  expect((await read('file', { time: new Date(+notAfter + 1000) })).remarks).toEqual(['expired file']);
});

test.each([
  [{ reject: ['serverAuth'] }, 'export', [], ['First'], ['not-trusted b']],
  [{ reject: ['serverAuth'] }, 'servers', [], ['First'], ['not-trusted b']],
  [{ reject: ['serverAuth'] }, 'display', ['First'], [], ['not-trusted b']],
  [{ reject: ['clientAuth'] }, 'export', [], ['First'], ['not-trusted b']],
  [{ reject: ['clientAuth'] }, 'servers', ['First'], [], []],
  [{ allow: ['emailProtection'] }, 'export', ['First'], [], []],
])('a plain root, and a copy with the settings %j, for %s', async (settings, use, certificates, rejected, remarks) => {
  write({ a: first.pem, b: trustedPEM(first, settings), c: first.der });
  expect(await read('', { use })).toEqual({ certificates, rejected, remarks });
});

test.each([
  ['export', ['First']],
  ['servers', []],
])('a root for email that is rejected for clients is, for %s, kept from other sources: %j', async (use, rejected) => {
  write({ a: trustedPEM(first, { allow: ['emailProtection'], reject: ['clientAuth'] }) });
  expect(await read('a', { use })).toMatchObject({ certificates: [], rejected });
});

(process.platform === 'linux' ? test : test.skip)(
  'a name in a legacy code page is not called a dangling link',
  async () => {
    write({ a: first.pem });
    writeFileSync(Buffer.concat([Buffer.from(folder), Buffer.from('/r\xe9seau.pem', 'latin1')]), second.pem);
    const { remarks } = await readCertificateFiles([folder], parseCertificate);
    expect(remarks).toMatchObject([{ kind: 'unreadable', message: expect.stringContaining('not UTF-8') }]);
  },
);

test('a name cannot steer the terminal', async () => {
  write({ a: first.pem, '\x1b[2J': '' });
  const { remarks } = await readCertificateFiles([folder], parseCertificate);
  expect(remarks[0].message).toMatch(/^[ -~]*\\1B\[2J[ -~]*$/);
});

test('refuses a file over the limit, and a folder with too many entries', async () => {
  write({ huge: '' });
  truncateSync(join(folder, 'huge'), 2 ** 25);
  const tooLarge = (words) => ({ code: 'ERR_PEM_TOO_LARGE', message: expect.stringContaining(words) });
  await expect(read('huge')).rejects.toMatchObject(tooLarge('over 16 MB'));
  for (let index = 0; index < 10_000; index++) symlinkSync('huge', join(folder, String(index)));
  await expect(read()).rejects.toMatchObject(tooLarge('over 10000 entries'));
});

test('says why a folder cannot be listed', async () => {
  await expect(readFolder(join(folder, 'gone'))).rejects.toMatchObject({ code: 'ERR_UNREADABLE_FILE' });
});

test.each([
  ['one path for a list', 'roots.pem', parseCertificate],
  ['no parser', [], undefined],
])('refuses %s', async (_, sources, parse) => {
  await expect(readCertificateFiles(sources, parse)).rejects.toMatchObject({ code: 'ERR_INVALID_ARGUMENT' });
});
