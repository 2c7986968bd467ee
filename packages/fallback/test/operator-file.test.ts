import { mkdirSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { fuzz } from '@x/test-pki/fuzz';
import { run } from '@x/test-pki/run';
import { closeServers } from '@x/test-pki/servers';
import { createComparison, KNOWN_FILES, oddFiles, roots } from './support/operator-files.js';
import { packageFolder, temporaryFolder } from './support/test-package.js';

const folder = temporaryFolder();
let compare;
beforeAll(async () => {
  compare = await createComparison(folder);
});
afterAll(async () => {
  await closeServers();
  rmSync(folder, { recursive: true });
});

test.each(KNOWN_FILES)('a file with %s gives the roots that it gives Node', async (_name, bytes, taken) => {
  expect(await compare(process.execPath, bytes)).toMatchObject({ node: taken, reader: taken, installed: taken });
});

test('so does any odd file', () =>
  fuzz(
    oddFiles,
    async (bytes) => {
      const { node, reader, installed } = await compare(process.execPath, bytes);
      expect({ reader, installed }).toEqual({ reader: node, installed: node });
    },
    8,
  ));

describe('a file that gives no root', () => {
  const [{ pem }] = roots;
  const save = (content) => (path) => writeFileSync(path, content);
  const USE = `tls.createSecureContext(); require('@x/fallback/install').install({ roots: [] }); tls.createSecureContext();`;

  test.each([
    ['missing', () => {}, /No such file/],
    ['damaged', save(pem.replace('MII', 'AAA')), /load failed/],
    ['blank', save(pem.replace('-----END', '\n-----END')), /blank line/],
    ['folder', mkdirSync, /is a folder/],
    ['empty', save(''), /is empty/],
    ['notes', save('The root goes here.\n'), /has no "-----BEGIN CERTIFICATE-----"/],
    ['utf16', save(Buffer.from(`\uFEFF${pem}`, 'utf16le')), /UTF-16/],
    ['der', save(Buffer.from(pem.replace(/-----.*-----/g, ''), 'base64')), /binary/],
    ['trusted', save(pem.replaceAll('CERT', 'TRUSTED CERT')), /skips a TRUSTED CERTIFICATE/],
    ['indented', save(pem.replace(/^/gm, '  ')), /not indented/],
  ])("gets one warning, ours or Node's, that says why: %s", async (name, make, why) => {
    const path = join(folder, name);
    make(path);
    const options = { cwd: packageFolder, env: { NODE_EXTRA_CA_CERTS: path } };
    const { status, stderr } = await run(process.execPath, ['-r', '@x/fallback/register', '-e', USE], options);
    expect(stderr.split('\n').filter((line) => line.includes(path))).toEqual([expect.stringMatching(why)]);
    expect(status).toBe(0);
  });
});
