// Derives dist/ from src/ and snapshot.json: the entries, the command, and roots.pem.
import { writeFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { buildPackage } from '../../tools/build/src/package.js';
import snapshot from './snapshot.json' with { type: 'json' };
import { PEMRoots } from './src/index.js';

// The snapshot has a string for each line of PEM, for the sake of diffs. One for each root loads faster.
const joined = { ...snapshot, roots: snapshot.roots.map((root) => ({ ...root, pem: [root.pem.join('\n')] })) };

await buildPackage(fileURLToPath(new URL('.', import.meta.url)), {
  command: 'cli',
  plugins: [
    { name: 'join-pem-lines', load: { filter: { id: /snapshot\.json$/ }, handler: () => JSON.stringify(joined) } },
  ],
});
writeFileSync(new URL('dist/roots.pem', import.meta.url), PEMRoots());
