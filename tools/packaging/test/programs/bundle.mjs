// node bundle.mjs TOOL INPUT FOLDER: uses the tool as its manual says, and prints the program that it made in FOLDER.
import assert from 'node:assert/strict';
import { cpSync, writeFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { promisify } from 'node:util';

const [tool, input, folder] = process.argv.slice(2);

async function esbuild(name, options) {
  const { build } = await import('esbuild');
  const outfile = join(folder, name);
  const { warnings } = await build({ entryPoints: [input], bundle: true, platform: 'node', outfile, ...options });
  assert.deepEqual(warnings, []);
  return name;
}

const BANNER = "import { createRequire as make } from 'node:module'; const require = make(import.meta.url);";

const tools = {
  esbuild: () => esbuild('out.cjs', { minify: true }),
  'esbuild, ESM': () => esbuild('out.mjs', { format: 'esm', banner: { js: BANNER } }),
  'esbuild, ESM with no banner': () => esbuild('out.mjs', { format: 'esm' }),

  async webpack() {
    const { default: webpack } = await import('webpack');
    const output = { path: folder, filename: 'out.js' };
    // Minifying is slow, and esbuild's tries that.
    const optimization = { minimize: false };
    const config = { mode: 'production', target: 'node', entry: resolve(input), output, optimization };
    const stats = await promisify(webpack)(config);
    assert.ok(!stats.hasErrors() && !stats.hasWarnings(), stats.toString('errors-warnings'));
    return 'out.js';
  },

  async ncc() {
    const { default: ncc } = await import('@vercel/ncc');
    const { code, assets } = await ncc(resolve(input), { quiet: true, cache: false });
    const name = `index.${input.split('.').at(-1)}`;
    for (const [file, { source }] of Object.entries({ ...assets, [name]: { source: code } })) {
      writeFileSync(join(folder, file), source);
    }
    return name;
  },

  async vite() {
    const { build } = await import('vite');
    const options = { logLevel: 'error', ssr: { noExternal: true }, build: { ssr: input, outDir: folder } };
    return (await build(options)).output[0].fileName;
  },

  async nft() {
    const { nodeFileTrace } = await import('@vercel/nft');
    const { fileList } = await nodeFileTrace([input]);
    for (const file of fileList) cpSync(file, join(folder, file));
    return input;
  },
};

process.stdout.write(await tools[tool]());
