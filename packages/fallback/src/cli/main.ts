#!/usr/bin/env node
import { createRequire } from 'node:module';
import { PEMRoots, source } from '../index.js';
import { findPEMs } from '../pem.js';
import { type Command, HELP, readCommand } from './arguments.js';
import { compareWithBundle, mozillaEntries } from './diff.js';
import { writeAtomically } from './files.js';
import { formatDifference, formatJSON, formatList, printable } from './report.js';
import { readStore } from './store.js';

async function diff({ file, json, includeConstrained }: Extract<Command, { name: 'diff' }>): Promise<string> {
  const store = await readStore(file);
  const difference = compareWithBundle(store.entries, includeConstrained);
  if (Object.values(difference).some((entries) => entries.length > 0)) process.exitCode = 1;
  return json ? formatJSON({ ...difference, remarks: store.remarks }) : formatDifference(store, difference);
}

async function print(out: string | undefined, includeConstrained: boolean | undefined): Promise<string> {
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
      return command.json ? formatJSON({ roots: mozillaEntries() }) : formatList(mozillaEntries());
    case 'diff':
      return diff(command);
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
