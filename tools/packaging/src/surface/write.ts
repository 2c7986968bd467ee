// pnpm surface [FOLDER]: writes the public surface of each built package, by default into api/.
import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { repositoryRoot } from '@x/test-pki';
import { type PublishedPackage, publishedPackages } from '../packed.js';
import { declarationsOf } from './declarations.js';
import { flagsOf } from './flags.js';
import { routesOfLog } from './routes.js';

interface Manifest {
  readonly exports: Record<string, string | { readonly types?: string; readonly import?: string }>;
  readonly bin?: Record<string, string>;
}

const section = (title: string, language: string, body: string): string =>
  `## ${title}\n\n\`\`\`${language}\n${body}\n\`\`\`\n`;

async function reportOn({ name, folder }: PublishedPackage): Promise<string> {
  const root = join(repositoryRoot, 'packages', folder);
  const { exports, bin = {} }: Manifest = JSON.parse(readFileSync(join(root, 'package.json'), 'utf8'));
  // A type that an entry only refers to is shown with the first entry that has it.
  const shown = new Set<string>();
  const isNew = (declaration: string): boolean => {
    const bare = declaration.replace(/^export |\nexport \{.*/g, '');
    const wasShown = shown.has(bare);
    shown.add(bare);
    return !wasShown || bare !== declaration;
  };
  const sections = Object.entries(exports).map(([subpath, target]) => {
    const types = typeof target === 'string' ? undefined : (target.types ?? target.import?.replace(/js$/, 'd.ts'));
    const declarations = types === undefined ? ['// A file.'] : declarationsOf(root, types).filter(isNew);
    const body = declarations.join('\n\n') || '// No exports.';
    return section(name + subpath.slice(1), 'ts', body);
  });
  for (const [command, script] of Object.entries(bin)) {
    sections.push(section(command, 'text', (await flagsOf(command, join(root, script))).join('\n')));
  }
  if (name === '@x/ct') sections.push(section('Routes', 'text', (await routesOfLog()).join('\n')));
  const notice = 'Written by `pnpm surface`. A line that goes or changes may break a program.';
  return [`# The public surface of ${name}\n\n${notice}\n`, ...sections].join('\n');
}

const destination = process.argv[2] ?? join(repositoryRoot, 'api');
mkdirSync(destination, { recursive: true });
for (const each of publishedPackages()) writeFileSync(join(destination, `${each.folder}.md`), await reportOn(each));
