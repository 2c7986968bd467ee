import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { repositoryRoot } from '@x/test-pki';
import { publishedPackages } from './packed.js';

export interface Page {
  /** From the repository's root. */
  readonly path: string;
  readonly text: string;
}

export function manualPages(): Page[] {
  const paths = [
    ...readdirSync(repositoryRoot),
    ...readdirSync(join(repositoryRoot, 'docs')).map((file) => `docs/${file}`),
    ...publishedPackages().map(({ folder }) => `packages/${folder}/README.md`),
  ];
  return paths
    .filter((path) => path.endsWith('.md'))
    .map((path) => ({ path, text: readFileSync(join(repositoryRoot, path), 'utf8') }));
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
