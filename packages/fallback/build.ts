// Derives dist/ from src/ and snapshot.json: each entry as ESM and as CommonJS, their types, and roots.pem.
import { execFileSync } from 'node:child_process';
import { copyFileSync, rmSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { dirname, join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { build, type Plugin } from 'esbuild';
import snapshot from './snapshot.json' with { type: 'json' };
import { PEMRoots } from './src/index.js';

const ENTRIES = ['index', 'install', 'register'];
const EXTENSIONS = { esm: '.js', cjs: '.cjs' } as const;

/** An entry loads another rather than holding a copy of it, so a process has the roots in memory once. */
function linkEntries(extension: string): Plugin {
  const filter = new RegExp(`^\\.\\.?/(${ENTRIES.join('|')})\\.js$`);
  return {
    name: 'link-entries',
    setup: (bundler) =>
      bundler.onResolve({ filter }, ({ path }) => ({ path: path.replace(filter, `./$1${extension}`), external: true })),
  };
}

/** The snapshot has a string for each line of PEM, for the sake of diffs. One for each root loads faster. */
const joinPEMLines: Plugin = {
  name: 'join-pem-lines',
  setup: (bundler) =>
    bundler.onLoad({ filter: /snapshot\.json$/ }, () => {
      const roots = snapshot.roots.map((root) => ({ ...root, pem: [root.pem.join('\n')] }));
      return { contents: JSON.stringify({ ...snapshot, roots }), loader: 'json' };
    }),
};

async function bundle(entryPoints: Record<string, string>, format: keyof typeof EXTENSIONS): Promise<void> {
  await build({
    absWorkingDir: process.cwd(),
    entryPoints,
    outdir: 'dist',
    outExtension: { '.js': EXTENSIONS[format] },
    plugins: [linkEntries(EXTENSIONS[format]), joinPEMLines],
    bundle: true,
    format,
    platform: 'node',
    target: 'node16',
    logLevel: 'warning',
  });
}

function writeDeclarations(): void {
  const typescript = dirname(createRequire(import.meta.url).resolve('typescript/package.json'));
  execFileSync(process.execPath, [join(typescript, 'bin/tsc'), '--outDir', 'dist/types'], { stdio: 'inherit' });
  // The types of an entry refer to no other file, so one text serves both formats.
  for (const entry of ENTRIES) {
    for (const extension of ['.d.ts', '.d.cts']) copyFileSync(`dist/types/${entry}.d.ts`, `dist/${entry}${extension}`);
  }
  rmSync('dist/types', { recursive: true });
}

process.chdir(fileURLToPath(new URL('.', import.meta.url)));
rmSync('dist', { recursive: true, force: true });

const entryPoints = Object.fromEntries(ENTRIES.map((entry) => [entry, `src/${entry}.ts`]));
await bundle({ ...entryPoints, cli: 'src/cli/main.ts' }, 'esm');
await bundle(entryPoints, 'cjs');
writeDeclarations();
writeFileSync('dist/roots.pem', PEMRoots());
