import { execFileSync } from 'node:child_process';
import { readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { basename, dirname, join } from 'node:path';
import type { Plan } from './manifest.js';

/** As with the code, the types are CommonJS and the ES entries re-export them: a class is one type in both. */
export function writeDeclarations(folder: string, { commonJS }: Plan): void {
  const typescript = dirname(createRequire(import.meta.url).resolve('typescript/package.json'));
  execFileSync(process.execPath, [join(typescript, 'bin/tsc')], { cwd: folder, stdio: 'inherit' });
  if (commonJS.length === 0) return;

  const dist = join(folder, 'dist');
  for (const file of readdirSync(dist, { recursive: true, encoding: 'utf8' })) {
    if (!file.endsWith('.d.ts')) continue;
    const text = readFileSync(join(dist, file), 'utf8').replace(/(['"]\.\.?\/[^'"]+)\.js(?=['"])/g, '$1.cjs');
    writeFileSync(join(dist, file.replace(/ts$/, 'cts')), text);
    rmSync(join(dist, file));
  }
  for (const name of commonJS) writeFileSync(join(dist, `${name}.d.ts`), `export * from './${basename(name)}.cjs';\n`);
}
