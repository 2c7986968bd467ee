import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { repositoryRoot } from '@x/test-pki';

export interface Page {
  /** From the repository's root. */
  readonly path: string;
  readonly text: string;
}

export function manualPages(root: string = repositoryRoot): Page[] {
  const paths = [
    ...readdirSync(root),
    ...readdirSync(join(root, 'docs')).map((file) => `docs/${file}`),
    ...readdirSync(join(root, 'packages')).map((folder) => `packages/${folder}/README.md`),
  ];
  return paths
    .filter((path) => path.endsWith('.md'))
    .map((path) => ({ path, text: readFileSync(join(root, path), 'utf8') }));
}

export interface Example {
  /** The page and the line. */
  readonly place: string;
  readonly language: string;
  readonly code: string;
}

export function examplesIn({ path, text }: Page): Example[] {
  return Array.from(text.matchAll(/^```(js|sh)\n(.*?)^```/gms), ({ 1: language = '', 2: code = '', index }) => ({
    place: `${path}:${text.slice(0, index).split('\n').length}`,
    language,
    code,
  }));
}
