// Builds a package that is made from a snapshot: each entry as ESM and as CommonJS for Node 16, with its types.
import { execFileSync } from 'node:child_process';
import { copyFileSync, rmSync } from 'node:fs';
import { createRequire } from 'node:module';
import { dirname, join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { build, type Plugin } from 'esbuild';

export interface DataPackage {
  readonly folder: URL;
  /** Each is `src/NAME.ts`. */
  readonly entries: readonly string[];
  /** What goes into the code in the place of snapshot.json. */
  readonly snapshot: unknown;
  /** The source of each command, by its name in dist/. These are ESM only, and have no types. */
  readonly commands?: Readonly<Record<string, string>>;
}

const EXTENSIONS = { esm: '.js', cjs: '.cjs' } as const;

/** An entry loads another rather than holding a copy of it, so a process has the data in memory once. */
function linkEntries(entries: readonly string[], extension: string): Plugin {
  const filter = new RegExp(`^\\.\\.?/(${entries.join('|')})\\.js$`);
  return {
    name: 'link-entries',
    setup: (bundler) =>
      bundler.onResolve({ filter }, ({ path }) => ({ path: path.replace(filter, `./$1${extension}`), external: true })),
  };
}

function replaceSnapshot(snapshot: unknown): Plugin {
  return {
    name: 'replace-snapshot',
    setup: (bundler) =>
      bundler.onLoad({ filter: /snapshot\.json$/ }, () => ({ contents: JSON.stringify(snapshot), loader: 'json' })),
  };
}

async function bundle({ entries, snapshot, commands }: DataPackage, format: keyof typeof EXTENSIONS): Promise<void> {
  const entryPoints = Object.fromEntries(entries.map((entry) => [entry, `src/${entry}.ts`]));
  await build({
    absWorkingDir: process.cwd(),
    entryPoints: format === 'esm' ? { ...entryPoints, ...commands } : entryPoints,
    outdir: 'dist',
    outExtension: { '.js': EXTENSIONS[format] },
    plugins: [linkEntries(entries, EXTENSIONS[format]), replaceSnapshot(snapshot)],
    bundle: true,
    format,
    platform: 'node',
    target: 'node16',
    logLevel: 'warning',
  });
}

function writeDeclarations(entries: readonly string[]): void {
  const typescript = dirname(createRequire(import.meta.url).resolve('typescript/package.json'));
  execFileSync(process.execPath, [join(typescript, 'bin/tsc'), '--outDir', 'dist/types'], { stdio: 'inherit' });
  // The types of an entry refer to no other file, so one text serves both formats.
  for (const entry of entries) {
    for (const extension of ['.d.ts', '.d.cts']) copyFileSync(`dist/types/${entry}.d.ts`, `dist/${entry}${extension}`);
  }
  rmSync('dist/types', { recursive: true });
}

/** Makes dist/ anew, and leaves the process in the package's folder. */
export async function buildDataPackage(data: DataPackage): Promise<void> {
  process.chdir(fileURLToPath(data.folder));
  rmSync('dist', { recursive: true, force: true });
  await bundle(data, 'esm');
  await bundle(data, 'cjs');
  writeDeclarations(data.entries);
}
