import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { runInNewContext } from 'node:vm';
import { blocked, source } from '@x/onecrl';
import { repositoryRoot } from '@x/test-pki';
import { buildSync } from 'esbuild';

const folder = join(repositoryRoot, 'packages/onecrl');
const bytes = (base64) => Buffer.from(base64, 'base64');

test('each block is a name with a serial number or a hash, and none comes twice', () => {
  const isSound = (block) =>
    block.kind === 'issuer-serial'
      ? bytes(block.issuer)[0] === 0x30 && bytes(block.serialNumber).length > 0
      : block.kind === 'subject-key' && bytes(block.subject)[0] === 0x30 && bytes(block.publicKeySha256).length === 32;
  expect(blocked()).not.toEqual([]);
  expect(blocked().filter((block) => !isSound(block))).toEqual([]);
  expect(new Set(blocked().map((block) => JSON.stringify(block))).size).toBe(blocked().length);
});

test('the source has an origin and a time', () => {
  expect(source).toEqual({ origin: expect.any(String), lastModified: new Date(source.lastModified).toISOString() });
});

test('nothing that is returned can be changed', () => {
  expect([source, blocked(), ...blocked()].filter((value) => !Object.isFrozen(value))).toEqual([]);
});

test.each(['index.js', 'index.cjs'])('dist/%s bundles alone, and runs with nothing but the language', (file) => {
  const { outputFiles, metafile } = buildSync({
    entryPoints: [join(folder, 'dist', file)],
    platform: 'neutral',
    format: 'iife',
    globalName: 'onecrl',
    bundle: true,
    metafile: true,
    write: false,
  });
  expect(Object.values(metafile.inputs)).toMatchObject([{ imports: [] }]);
  const result = runInNewContext(`${outputFiles[0].text}; JSON.stringify([onecrl.blocked(), onecrl.source])`);
  expect(result).toBe(JSON.stringify([blocked(), source]));
});

test('the package needs no dependency and no install script', () => {
  const manifest = JSON.parse(readFileSync(join(folder, 'package.json'), 'utf8'));
  expect(Object.keys(manifest).filter((key) => /dependencies/i.test(key))).toEqual(['devDependencies']);
  expect(Object.keys(manifest.scripts)).toEqual(['build']);
});
