#!/usr/bin/env node
import { createRequire } from 'node:module';
import { PEMRoots, roots, source } from '../index.js';
import { findPEMs, requireCertificates } from '../pem.js';
import { usesOpenSSLStore } from '../trust/openssl-store.js';
import { runtimeRoots } from '../trust/runtime-roots.js';
import { type Command, HELP, readCommand } from './arguments.js';
import { compareWithBundle, toEntry } from './diff.js';
import { readText, writeAtomically } from './files.js';
import { formatDifference, formatJSON, formatList, printable } from './report.js';

function describeRuntime(): string {
  const { bun, deno, node } = process.versions;
  if (usesOpenSSLStore()) return "The system's store";
  if (bun) return `Bun ${bun}`;
  return deno ? `Deno ${deno}` : `Node ${node}`;
}

async function readStore(file: string | undefined): Promise<{ name: string; pems: string[] }> {
  if (file === undefined) return { name: describeRuntime(), pems: runtimeRoots() };
  const name = file === '-' ? 'standard input' : file;
  return { name, pems: requireCertificates(await readText(file), name) };
}

async function diff(file: string | undefined, json: boolean): Promise<string> {
  const { name, pems } = await readStore(file);
  const difference = compareWithBundle(pems);
  if (Object.values(difference).some((entries) => entries.length > 0)) process.exitCode = 1;
  return json ? formatJSON(difference) : formatDifference(name, difference);
}

async function print(out: string | undefined, includeConstrained: boolean): Promise<string> {
  const text = PEMRoots({ includeConstrained });
  if (out === undefined) return text;
  await writeAtomically(out, text);
  console.error(`Wrote ${findPEMs(text).length} roots of NSS ${source.nssVersion} to ${printable(out)}.`);
  return '';
}

/** Returns what goes to standard output. */
async function run(command: Command): Promise<string> {
  switch (command.name) {
    case 'help':
      return HELP;
    case 'version':
      return `${createRequire(import.meta.url)('@x/fallback/package.json').version}\n`;
    case 'print':
      return print(command.out, command.includeConstrained);
    case 'list':
      return command.json ? formatJSON({ roots: roots().map(toEntry) }) : formatList(roots());
    case 'diff':
      return diff(command.file, command.json);
  }
}

function fail(error: unknown): void {
  console.error(`x-fallback: ${printable(error instanceof Error ? error.message : String(error))}`);
  process.exitCode = 2;
}

// A reader such as `head` may close the pipe once it has what it wants.
process.stdout.on('error', (error: NodeJS.ErrnoException) => {
  if (error.code !== 'EPIPE') fail(error);
});

try {
  process.stdout.write(await run(readCommand(process.argv.slice(2))));
} catch (error) {
  fail(error);
}
