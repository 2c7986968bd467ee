#!/usr/bin/env node
import { createRequire } from 'node:module';
import { readCertificates } from '../files/parsed.js';
import { messageOf } from '../x509/message.js';
import { type Check, type Command, isSurvey, readCommand } from './arguments.js';
import { update } from './cache.js';
import { formatReport } from './format.js';
import { HELP } from './help.js';
import { formatInspection, inspect } from './inspect.js';
import { printComplaint, printJSON, printLines } from './output.js';
import { reportOn } from './report.js';
import { prepare } from './setting.js';
import { exitStatusOf, formatSurvey, survey } from './survey.js';
import { readTargetList } from './targets.js';

async function inspectFile(file: string, json: boolean): Promise<void> {
  const { certificates: found, remarks } = await readCertificates(file);
  const certificates = found.map(inspect);
  if (json) return printJSON({ certificates, warnings: remarks });
  const sections = [...certificates.map(formatInspection), remarks.map(({ message }) => `Warning: ${message}`)];
  printLines(sections.flatMap((lines, index) => (index === 0 || lines.length === 0 ? lines : ['', ...lines])));
}

async function checkTargets(check: Check): Promise<void> {
  const listed = await Promise.all(check.lists.map((list) => readTargetList(list, check.starttls)));
  const targets = [...check.targets, ...listed.flat()];
  const setting = await prepare(check);
  if (isSurvey(check)) {
    const outcomes = await survey(targets, setting);
    process.exitCode = exitStatusOf(outcomes);
    return check.json ? printJSON(outcomes) : printLines(formatSurvey(outcomes, setting));
  }
  for (const target of targets) {
    const report = await reportOn(target, setting);
    process.exitCode = exitStatusOf([report]);
    if (check.json) printJSON(report);
    else printLines(formatReport(report));
  }
}

async function run(command: Command): Promise<void> {
  switch (command.name) {
    case 'help':
      return printLines(HELP.trimEnd().split('\n'));
    case 'version':
      return printLines([createRequire(import.meta.url)('@x/verify/package.json').version]);
    case 'inspect':
      return inspectFile(command.file, command.json);
    case 'update':
      return update(command);
    case 'check':
      return checkTargets(command);
  }
}

function fail(error: unknown): void {
  printComplaint(messageOf(error));
  process.exitCode = 2;
}

// A reader such as `head` may close the pipe once it has what it wants.
process.stdout.on('error', (error: NodeJS.ErrnoException) => {
  if (error.code !== 'EPIPE') fail(error);
});

try {
  await run(readCommand(process.argv.slice(2)));
} catch (error) {
  fail(error);
}
