import { rmSync } from 'node:fs';
import { runtimePath } from '@x/test-pki';
import { damaged, fuzz } from '@x/test-pki/fuzz';
import { closeServers } from '@x/test-pki/servers';
import fc from 'fast-check';
import { createComparison, KNOWN_FILES, oddFiles, roots } from './support/operator-files.js';
import { temporaryFolder } from './support/test-package.js';

const folder = temporaryFolder();
let compare;
beforeAll(async () => {
  compare = await createComparison(folder);
});
afterAll(async () => {
  await closeServers();
  rmSync(folder, { recursive: true });
});

const files = fc.oneof(
  { weight: 3, arbitrary: oddFiles },
  { weight: 1, arbitrary: damaged([Buffer.from(roots.map(({ pem }) => pem).join(''))]) },
);

// From 22.15 Node lists the roots itself, and our reader serves only for OpenSSL's store and for the warning.
describe.each([
  [16, 20],
  [18, 20],
  [20, 150],
  [24, 20],
])('Node %i', (major, runs) => {
  const node = runtimePath(`node-${major}`);

  test.each(KNOWN_FILES)('a file with %s gives the roots that it gives Node', async (_name, bytes) => {
    const { node: taken, installed } = await compare(node, bytes);
    expect(installed).toEqual(taken);
  });

  test('so does any odd file, and one that gives none is warned of once', () =>
    fuzz(
      files,
      async (bytes) => {
        const { node: taken, reader, installed, count, stderr } = await compare(node, bytes);
        expect(installed).toEqual(taken);
        if (major === 20) expect(reader).toEqual(taken);
        const warnings = stderr.match(/extra\.pem/g)?.length ?? 0;
        expect(count === 0 ? [1] : [0, 1]).toContain(warnings);
      },
      runs,
    ));
});
