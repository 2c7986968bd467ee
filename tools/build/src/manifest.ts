// What a package.json asks to have built. Each file that it names under dist/ comes from the `src/**.ts` of that name.
import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';

export const MAIN = 'index';

type Targets = string | { readonly [condition: string]: Targets };

interface Manifest {
  readonly name: string;
  readonly exports: Readonly<Record<string, Targets>>;
  readonly bin?: Readonly<Record<string, string>>;
  readonly dependencies?: Readonly<Record<string, string>>;
  readonly engines: { readonly node: string };
  readonly chunks?: Plan['chunks'];
}

/** Each list has names such as `tls/index`. */
export interface Plan {
  readonly name: string;
  /** Entries with a `require` condition. The code is in `NAME.cjs`, and `NAME.js` re-exports it. */
  readonly commonJS: readonly string[];
  /** The entries of a package that has no CommonJS. */
  readonly modules: readonly string[];
  /** The main entry's `index.js` is also its `module` condition: it holds the code itself, for hosts without CommonJS. */
  readonly isPortable: boolean;
  /** Entries whose `module` condition, which only bundlers read, is a `NAME.mjs` of its own. */
  readonly forBundlers: readonly string[];
  readonly commands: readonly string[];
  /** Each holds the modules named, with all that they import and no earlier chunk has. The bundler splits the rest. */
  readonly chunks: Readonly<Record<string, readonly string[]>>;
  readonly dependencies: readonly string[];
  /** Such as `node20.19`. */
  readonly target: string;
}

function namesIn(targets: Targets | undefined, extension: string): string[] {
  if (typeof targets !== 'string') return Object.values(targets ?? {}).flatMap((each) => namesIn(each, extension));
  return new RegExp(`^(?:\\./)?dist/(.+)\\.${extension}$`).exec(targets)?.slice(1) ?? [];
}

/** A command's source may be the `main.ts` of a folder. */
export function sourceOf(folder: string, name: string): string {
  const file = join(folder, 'src', `${name}.ts`);
  return existsSync(file) ? file : join(folder, 'src', name, 'main.ts');
}

/** `command` is what the package's launcher in bin/ imports. */
export function readPlan(folder: string, command = 'cli/main'): Plan {
  const {
    name,
    exports,
    bin,
    dependencies,
    engines,
    chunks = {},
  }: Manifest = JSON.parse(readFileSync(join(folder, 'package.json'), 'utf8'));
  const commonJS = namesIn(exports, 'cjs');
  const main = exports['.'];
  return {
    name,
    commonJS,
    modules: commonJS.length > 0 ? [] : namesIn(exports, 'js'),
    isPortable: typeof main === 'object' && namesIn(main.module, 'js').includes(MAIN),
    forBundlers: namesIn(exports, 'mjs'),
    commands: bin === undefined ? [] : [command],
    chunks,
    dependencies: Object.keys(dependencies ?? {}),
    target: engines.node.replace('>=', 'node'),
  };
}
