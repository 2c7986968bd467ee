// Imports point one way, as docs/architecture.md draws them.
import { readdirSync, readFileSync } from 'node:fs';
import { dirname, join, relative } from 'node:path';
import { repositoryRoot } from '@x/test-pki';

/** What the source under a folder imports, by default at run time: package names, and paths from the repository's root. */
function importsUnder(folder, { withTypes = false } = {}) {
  const files = readdirSync(join(repositoryRoot, folder), { recursive: true }).filter((file) => file.endsWith('.ts'));
  expect(files).not.toEqual([]);
  return files.flatMap((file) => {
    const path = join(folder, file);
    const source = readFileSync(join(repositoryRoot, path), 'utf8').replace(
      withTypes ? /\/\*[\s\S]*?\*\//g : /\/\*[\s\S]*?\*\/|^(?:import|export) type [^;]*;/gm,
      '',
    );
    return Array.from(source.matchAll(/(?:\bfrom |^import |\b(?:import|require)\()'([^']+)'/gm), ([, target]) => ({
      path,
      target: target.startsWith('.') ? relative('.', join(dirname(path), target)) : target,
    }));
  });
}

const outside = (folder, isAllowed) => importsUnder(folder).filter(({ target }) => !isAllowed(target));
const packageOf = (target) => /^(?:@[^/]+\/)?[^/]+/.exec(target)[0];

test.each([
  ['packages/nss', []],
  ['packages/fallback', []],
  ['packages/onecrl', []],
  ['packages/verify', ['@x/fallback', '@x/onecrl']],
  ['packages/keystore', ['@x/fallback', '@x/verify']],
  ['packages/ct', ['@x/verify']],
])('%s imports only itself, Node and what it depends on, which of ours is %j', (folder, ours) => {
  const dependencies = Object.keys(
    JSON.parse(readFileSync(join(repositoryRoot, folder, 'package.json'))).dependencies ?? {},
  );
  expect(dependencies.filter((name) => name.startsWith('@x/'))).toEqual(ours);
  const isAllowed = (target) =>
    target.startsWith('node:') || target.startsWith(`${folder}/`) || dependencies.includes(packageOf(target));
  // The command of @x/fallback has the reader built in.
  const isBuiltIn = ({ path, target }) =>
    path.startsWith('packages/fallback/src/cli/') && /^packages\/verify\/src\/(?:files|pem)\//.test(target);
  expect(outside(`${folder}/src`, isAllowed).filter((each) => !isBuiltIn(each))).toEqual([]);
});

test('the bot uses @x/nss and none of the packages after it', () => {
  const isLater = (target) => /^(?:@x|packages)\/(?:fallback|onecrl|verify|keystore|ct)\b/.test(target);
  expect(outside('tools/updater/src', (target) => !isLater(target))).toEqual([]);
});

describe('in @x/verify', () => {
  const LAYERS = ['der', 'pem', 'x509', 'revocation', 'path', 'files', 'net', 'tls', 'cli'];

  test.each(LAYERS.slice(0, -1))('%s imports no layer above it', (layer) => {
    const above = [...LAYERS.slice(LAYERS.indexOf(layer) + 1), 'index', 'register'];
    const isAbove = (target) => above.some((name) => target.startsWith(`packages/verify/src/${name}`));
    expect(outside(`packages/verify/src/${layer}`, (target) => !isAbove(target))).toEqual([]);
  });

  // `error.certificate` is a Certificate, a class for which no interface in a lower layer could stand.
  test('the files below all layers load none of them, and the only type that looks up is that of error.certificate', () => {
    const ORDER = ['copies', 'errors', ...LAYERS];
    const rankOf = (path) => ORDER.indexOf(/^packages\/verify\/src\/(errors|copies|\w+(?=\/))/.exec(path)?.[1]);
    const upward = (options) =>
      importsUnder('packages/verify/src', options).filter(
        ({ path, target }) => rankOf(path) >= 0 && rankOf(target) > rankOf(path),
      );
    expect(upward()).toEqual([]);
    expect(upward({ withTypes: true })).toEqual([
      { path: 'packages/verify/src/errors.ts', target: 'packages/verify/src/x509/certificate.js' },
    ]);
  });

  test.each(LAYERS.slice(0, 5))('%s loads no library, and nothing that does I/O', (layer) => {
    const isPure = (target) =>
      target.startsWith('packages/verify/') || ['node:crypto', 'node:url', '@x/fallback', '@x/onecrl'].includes(target);
    expect(outside(`packages/verify/src/${layer}`, isPure)).toEqual([]);
  });
});

test.each(['tree', 'storage'])('in @x/ct, %s knows nothing of X.509', (layer) => {
  expect(
    outside(`packages/ct/src/${layer}`, (target) => !/^@x\/verify|\/(?:x509|log|server|cli)\//.test(target)),
  ).toEqual([]);
});
