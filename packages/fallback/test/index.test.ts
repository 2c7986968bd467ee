import { X509Certificate } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { runInNewContext } from 'node:vm';
import { jest } from '@jest/globals';
import { PEMRoots, roots, source } from '@x/fallback';
import { buildSync, transformSync } from 'esbuild';
import { packageFolder } from './support/test-package.js';

const read = (file) => readFileSync(`${packageFolder}/${file}`, 'utf8');
const joined = (list) => list.map((root) => root.pem).join('');

test('each root is a CA certificate with the stated hash', () => {
  expect(roots().length).toBeGreaterThan(50);
  for (const { pem, sha256 } of roots()) {
    const certificate = new X509Certificate(pem);
    expect(certificate.ca).toBe(true);
    expect(certificate.toString()).toBe(pem);
    expect(certificate.fingerprint256.replaceAll(':', '').toLowerCase()).toBe(sha256);
  }
});

test('the snapshot is in order and has no root twice', () => {
  const keys = roots().map(({ label, sha256 }) => `${label}\0${sha256}`);
  expect(keys).toEqual(keys.toSorted());
  expect(new Set(roots().map((root) => root.sha256)).size).toBe(keys.length);
  expect(source).toEqual({ nssVersion: expect.stringMatching(/^3(\.\d+)+$/), origin: expect.any(String) });
});

describe('PEMRoots', () => {
  const date = { kind: 'distrust-after', date: '2020-01-01T00:00:00Z' };
  const names = { kind: 'permitted-dns-names', names: ['.tr'] };
  const bundledUntil = '2022-04-05T00:00:00Z';
  const stored = {
    free: { constraints: [] },
    staying: { constraints: [date], bundledUntil },
    left: { constraints: [date] },
    named: { constraints: [names] },
    both: { constraints: [date, names], bundledUntil },
    unknown: { constraints: [date, { kind: 'unknown', attribute: 'CKA_NEW' }], bundledUntil },
  };
  const snapshot = { source, roots: Object.entries(stored).map(([label, root]) => ({ ...root, label, pem: [label] })) };
  const { code } = transformSync(read('src/index.ts'), { loader: 'ts', format: 'cjs' });
  const entry = { exports: {} };
  runInNewContext(code, { module: entry, require: () => snapshot });

  test.each([
    [undefined, 'free staying'],
    [{ includeConstrained: undefined }, 'free staying'],
    [{ includeConstrained: false }, 'free'],
    [{ includeConstrained: 'true' }, 'free'],
    [{ includeConstrained: true }, 'free staying left named both'],
  ])('with %j holds: %s', (options, labels) => {
    expect(entry.exports.PEMRoots(options)).toBe(`${labels.replaceAll(' ', '\n')}\n`);
  });

  test('keeps the last day to itself, since a released verifier distrusts what it does not know', () => {
    expect(JSON.stringify(entry.exports.roots())).not.toContain(bundledUntil);
  });

  test('can hold all of the real roots, or just the unconstrained', () => {
    expect(PEMRoots({ includeConstrained: true })).toBe(joined(roots()));
    expect(PEMRoots({ includeConstrained: false })).toBe(
      joined(roots().filter((root) => root.constraints.length === 0)),
    );
  });
});

test('nothing that is returned can be changed', () => {
  const thawed = (value) =>
    typeof value === 'object'
      ? [...(Object.isFrozen(value) ? [] : [value]), ...Object.values(value).flatMap(thawed)]
      : [];
  expect([roots(), source].flatMap(thawed)).toEqual([]);
});

test('the bundle never expires by itself', () => {
  const today = PEMRoots();
  jest.useFakeTimers({ now: new Date('2099-01-01') });
  const later = PEMRoots();
  jest.useRealTimers();
  expect(later).toBe(today);
});

describe('the build', () => {
  test('has PEMRoots() as roots.pem', () => {
    expect(read('dist/roots.pem')).toBe(PEMRoots());
  });

  test.each(['index.js', 'index.cjs'])('%s bundles alone, and runs with nothing but the language', (file) => {
    const { outputFiles, metafile } = buildSync({
      entryPoints: [`${packageFolder}/dist/${file}`],
      platform: 'neutral',
      format: 'iife',
      globalName: 'fallback',
      bundle: true,
      metafile: true,
      write: false,
    });
    expect(Object.values(metafile.inputs)).toMatchObject([{ imports: [] }]);
    const result = runInNewContext(`${outputFiles[0].text}; JSON.stringify([fallback.roots(), fallback.PEMRoots()])`);
    expect(JSON.parse(result)).toEqual([roots(), PEMRoots()]);
  });

  test('needs no dependency and no install script', () => {
    const manifest = JSON.parse(read('package.json'));
    expect(Object.keys(manifest).filter((key) => /dependencies/i.test(key))).toEqual(['devDependencies']);
    expect(Object.keys(manifest.scripts)).toEqual(['build']);
  });
});
