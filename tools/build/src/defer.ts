// Late loading. In the source, a namespace import is marked with the comment `defer` after the keyword `import`.
// That is an ordinary import to TypeScript and jest. In the build it means what ECMAScript's `import defer` will:
// the module is loaded, synchronously, when a property of the namespace is first read. What loads it is a
// `require` of a literal path, which is the one late and synchronous form that every bundler and tracer follows.
import { posix } from 'node:path';
import type { Plugin } from 'rolldown';

const DEFERRED = /^import \/\* defer \*\/ \* as (\w+) from '([^']+)';$/gm;

function namespace(name: string, load: string): string {
  const get = `(_, key) => (${name}Module ??= ${load})[key]`;
  return `let ${name}Module; const ${name} = /* @__PURE__ */ new Proxy({}, { get: ${get} });`;
}

/** Each deferred module of the package becomes a chunk, unless it is among `entries`: file names by their source. */
export function deferInCommonJS(entries: ReadonlyMap<string, string>): Plugin {
  const chunks = new Map<string, string>();
  return {
    name: 'defer',
    async transform(code, importer) {
      let result = code;
      for (const [statement, name = '', specifier = ''] of code.matchAll(DEFERRED)) {
        const module = await this.resolve(specifier, importer);
        if (module === null) return this.error(`Cannot find ${specifier}, which ${importer} imports.`);
        const { id, external } = module;
        if (!external && !entries.has(id) && !chunks.has(id)) {
          chunks.set(id, this.emitFile({ type: 'chunk', id, preserveSignature: 'allow-extension' }));
        }
        const load = external ? `require('${specifier}')` : `__requireChunk(${JSON.stringify(id)})`;
        result = result.replace(statement, () => namespace(name, load));
      }
      return result;
    },
    renderChunk(code, { fileName }) {
      return code.replace(/__requireChunk\(("[^"]+")\)/g, (_, literal) => {
        const id = JSON.parse(literal);
        const file = entries.get(id) ?? this.getFileName(chunks.get(id) ?? id);
        const path = posix.relative(posix.dirname(fileName), file);
        return `require("${path.startsWith('.') ? path : `./${path}`}")`;
      });
    },
  };
}

/**
 * An ES module loads the package's own modules and Node's at once, since a bundler may turn it into CommonJS, which has
 * no `import.meta`. For other packages, which only commands have, it makes a `require`.
 */
export function deferInModules(): Plugin {
  const require = `process.getBuiltinModule('node:module').createRequire(import.meta.url)`;
  return {
    name: 'defer',
    transform: (code) =>
      code.replace(DEFERRED, (statement, name, specifier) =>
        /^(?:\.|node:)/.test(specifier) ? statement : namespace(name, `${require}('${specifier}')`),
      ),
  };
}
