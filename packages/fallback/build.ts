// Derives dist/ from src/ and snapshot.json: the entries, the command, and roots.pem.
import { writeFileSync } from 'node:fs';
import { buildDataPackage } from '../../tools/build/src/data-package.js';
import snapshot from './snapshot.json' with { type: 'json' };
import { PEMRoots } from './src/index.js';

await buildDataPackage({
  folder: new URL('.', import.meta.url),
  entries: ['index', 'install', 'register'],
  commands: { cli: 'src/cli/main.ts' },
  // The snapshot has a string for each line of PEM, for the sake of diffs. One for each root loads faster.
  snapshot: { ...snapshot, roots: snapshot.roots.map((root) => ({ ...root, pem: [root.pem.join('\n')] })) },
});
writeFileSync('dist/roots.pem', PEMRoots());
