#!/usr/bin/env node
import { createRequire } from 'node:module';
import { quote } from '../errors.js';
import { type Command, note, printable, refusePasswordArgument, UsageError } from './command.js';
import { fromPEMCommand } from './commands/from-pem.js';
import { infoCommand } from './commands/info.js';
import { selfSignedCommand } from './commands/self-signed.js';
import { toPEMCommand } from './commands/to-pem.js';
import { truststoreCommand } from './commands/truststore.js';

const COMMANDS = new Map<string, Command>([
  ['to-pem', toPEMCommand],
  ['from-pem', fromPEMCommand],
  ['info', infoCommand],
  ['self-signed', selfSignedCommand],
  ['truststore', truststoreCommand],
]);

const HELP = `Usage: x-keystore COMMAND [options]

${Array.from(COMMANDS, ([name, { summary }]) => `  ${name.padEnd(13)}${summary}`).join('\n')}

  -h, --help   Show this, or after a command, its options
  --version    Show the version

A password comes from a prompt, --password-file or --password-env.
The exit status is 0 for success, and 2 for bad usage or input.`;

async function main(argv: string[]): Promise<void> {
  refusePasswordArgument(argv);
  const [name = '', ...args] = argv;
  const command = COMMANDS.get(name);
  if (argv.includes('--help') || argv.includes('-h')) console.log(command?.help ?? HELP);
  else if (argv.includes('--version')) console.log(createRequire(import.meta.url)('../../package.json').version);
  else if (command !== undefined) await command.run(args);
  else throw new UsageError(`${name === '' ? 'Name a command' : `There is no command ${quote(name)}`}.\n\n${HELP}`);
}

function fail(error: unknown): void {
  const { message, code = 'ERR_UNEXPECTED' }: NodeJS.ErrnoException =
    error instanceof Error ? error : new Error(String(error));
  const isUsage = code === 'ERR_USAGE' || code.startsWith('ERR_PARSE_ARGS');
  if (process.argv.includes('--json')) {
    console.log(printable(JSON.stringify({ error: { code: isUsage ? 'ERR_USAGE' : code, message } }, null, 2)));
  }
  note(`x-keystore: ${message}${isUsage ? '' : ` (${code})`}`);
  process.exitCode = 2;
}

process.stdout.on('error', (error: NodeJS.ErrnoException) => {
  // A reader such as `head` may leave early, which is no failure. A full disk is one.
  if (error.code !== 'EPIPE') note(`x-keystore: Cannot write the output: ${error.message}`);
  process.exit(error.code === 'EPIPE' ? undefined : 2);
});

await main(process.argv.slice(2)).catch(fail);
