// Bundled, because Node takes longer to open a module than to run one of ours.
import { writeFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import { type BuildOptions, build, type Plugin, type RolldownOutput } from 'rolldown';
import { deferInCommonJS, deferInModules } from './defer.js';
import { MAIN, type Plan, sourceOf } from './manifest.js';

export interface Job {
  readonly folder: string;
  readonly plan: Plan;
  readonly plugins: readonly Plugin[];
}

function optionsFor({ folder, plan, plugins }: Job, names: readonly string[], more: Plugin[]): BuildOptions {
  return {
    cwd: folder,
    input: Object.fromEntries(names.map((name) => [name, sourceOf(folder, name)])),
    external: (id) => plan.dependencies.some((name) => id === name || id.startsWith(`${name}/`)),
    platform: 'node',
    plugins: [...plugins, ...more],
    preserveEntrySignatures: 'strict',
    transform: { target: plan.target },
    treeshake: { moduleSideEffects: (id, isExternal) => !(isExternal && id.startsWith('node:')) },
    experimental: { attachDebugInfo: 'none' },
    checks: { pluginTimings: false },
    onLog: (level, log, handle) => handle(level === 'warn' ? 'error' : level, log),
  };
}

function outputFor(extension: string): BuildOptions['output'] {
  return {
    dir: 'dist',
    entryFileNames: `[name].${extension}`,
    chunkFileNames: `chunks/[name].${extension}`,
    comments: { jsdoc: false },
  };
}

/** In an ES module that esbuild has bundled there is no `require`, which CommonJS would need for Node's own modules. */
const builtInsWithoutRequire: Plugin = {
  name: 'built-ins-without-require',
  renderChunk: (code) => code.replace(/\brequire\(("node:[\w/]+")\)/g, '(process.getBuiltinModule?.($1) ?? $&)'),
};

const exportsOf = ({ output }: RolldownOutput, name: string): string[] =>
  output.flatMap((file) => (file.type === 'chunk' && file.fileName === `${name}.cjs` ? file.exports : []));

/**
 * One implementation serves both formats, so a process has one copy of each class however it was loaded.
 * It is CommonJS, because only that can load a module late and synchronously.
 */
export async function bundleCommonJS(job: Job): Promise<void> {
  const { commonJS, isPortable } = job.plan;
  if (commonJS.length === 0) return;
  const entries = new Map(commonJS.map((name) => [sourceOf(job.folder, name), `${name}.cjs`]));
  const groups = Object.entries(job.plan.chunks).map(([name, modules]) => ({
    name,
    test: (id: string) => modules.some((module) => sourceOf(job.folder, module) === id),
  }));
  const bundle = (more: BuildOptions): Promise<RolldownOutput> =>
    build({
      ...optionsFor(job, commonJS, [deferInCommonJS(entries), builtInsWithoutRequire]),
      output: {
        ...outputFor('cjs'),
        format: 'cjs',
        exports: 'named',
        esModule: true,
        codeSplitting: { groups },
        strict: true,
        dynamicImportInCjs: false,
        generatedCode: { symbols: false },
      },
      ...more,
    });

  // An entry that is also the chunk which others share spares a preload one file, but must export no more for that.
  const strict = await bundle({ write: false });
  const merged = await bundle({ write: false, preserveEntrySignatures: 'allow-extension' });
  const leaks = commonJS.some((name) => exportsOf(merged, name).length > exportsOf(strict, name).length);
  await bundle({ preserveEntrySignatures: leaks ? 'strict' : 'allow-extension' });

  for (const name of commonJS.filter((each) => !(isPortable && each === MAIN))) {
    const names = exportsOf(strict, name);
    const statement = names.length > 0 ? `export { ${names.join(', ')} } from` : 'import';
    writeFileSync(join(job.folder, 'dist', `${name}.js`), `${statement} './${basename(name)}.cjs';\n`);
  }
}

/** Other modules import the main entry by the package's name, and so hold no copy of it. */
function linkToMain({ folder, plan }: Job): Plugin {
  return {
    name: 'link-to-main',
    async resolveId(specifier, importer) {
      const module = await this.resolve(specifier, importer);
      return module?.id === sourceOf(folder, MAIN) ? { id: plan.name, external: true } : module;
    },
  };
}

/** What is not CommonJS: the commands, and the entries that are ES modules through and through. */
export async function bundleModules(job: Job): Promise<void> {
  const { isPortable, modules, forBundlers, commands } = job.plan;
  if (isPortable) await build({ ...optionsFor(job, [MAIN], []), output: outputFor('js') });

  const names = [...modules, ...forBundlers, ...commands];
  if (names.length === 0) return;
  const entryFileNames = ({ name }: { name: string }): string => `[name].${forBundlers.includes(name) ? 'mjs' : 'js'}`;
  await build({
    ...optionsFor(job, names, [deferInModules(), ...(isPortable ? [linkToMain(job)] : [])]),
    output: { ...outputFor('js'), entryFileNames },
  });
}
