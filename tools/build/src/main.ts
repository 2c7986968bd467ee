// Builds the package in the working directory. Its package.json says what to build: every
// `dist/**.js` named in `exports` or `bin` is bundled from the `src/**.ts` of the same name.
import { execFileSync } from 'node:child_process';
import { readFileSync, rmSync } from 'node:fs';
import { createRequire } from 'node:module';
import { dirname, join } from 'node:path';
import { buildSync } from 'esbuild';

type Targets = string | { readonly [key: string]: Targets };

function entryPoints(targets: Targets): string[] {
  if (typeof targets !== 'string') return Object.values(targets).flatMap(entryPoints);
  const name = /^(?:\.\/)?dist\/(.+)\.js$/.exec(targets)?.[1];
  return name === undefined ? [] : [`src/${name}.ts`];
}

const manifest: { exports: Targets; bin?: Targets } = JSON.parse(readFileSync('package.json', 'utf8'));

rmSync('dist', { recursive: true, force: true });

// Bundled, because Node takes longer to open a module than to run one of ours.
buildSync({
  entryPoints: [...entryPoints(manifest.exports), ...entryPoints(manifest.bin ?? {})],
  outbase: 'src',
  outdir: 'dist',
  chunkNames: 'chunks/[name]-[hash]',
  bundle: true,
  splitting: true,
  packages: 'external',
  format: 'esm',
  platform: 'node',
  target: 'node20.19',
  logLevel: 'warning',
});

const typescript = dirname(createRequire(import.meta.url).resolve('typescript/package.json'));
execFileSync(process.execPath, [join(typescript, 'bin/tsc')], { stdio: 'inherit' });
