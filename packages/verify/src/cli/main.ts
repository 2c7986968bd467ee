#!/usr/bin/env node
import { createRequire } from 'node:module';
import { messageOf } from '../x509/message.js';
import { printable } from '../x509/printable.js';
import { type Command, HELP, readCommand } from './arguments.js';
import { examine } from './examine.js';
import { readCertificates } from './files.js';
import { formatReport } from './format.js';
import { formatInspection, inspect } from './inspect.js';
import { createReport } from './report.js';

/** Every line is escaped here, so that no part of a report can forget to. */
function asText(lines: readonly string[]): string {
  return `${lines.map(printable).join('\n')}\n`;
}

/** JSON escapes only the first 32 control characters, and a terminal obeys more. */
function asJSON(value: unknown): string {
  const escapeUnit = (unit: string): string => `\\u${unit.charCodeAt(0).toString(16).padStart(4, '0')}`;
  return `${JSON.stringify(value, null, 2).replace(/[^\n -~]/g, escapeUnit)}\n`;
}

/** Returns what goes to standard output. */
async function run(command: Command): Promise<string> {
  switch (command.name) {
    case 'help':
      return HELP;
    case 'version':
      return `${createRequire(import.meta.url)('@x/verify/package.json').version}\n`;
    case 'inspect': {
      const certificates = (await readCertificates(command.file)).map(inspect);
      if (command.json) return asJSON({ certificates });
      return certificates.map((each) => asText(formatInspection(each))).join('\n');
    }
    case 'check': {
      const report = createReport(await examine(command));
      if (!report.trusted) process.exitCode = 1;
      return command.json ? asJSON(report) : asText(formatReport(report));
    }
  }
}

function fail(error: unknown): void {
  console.error(`x-verify: ${messageOf(error)}`);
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
