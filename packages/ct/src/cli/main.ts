#!/usr/bin/env node
import { createRequire } from 'node:module';
import { messageOf } from '../errors.js';
import { HELP, parseArguments } from './arguments.js';

try {
  const command = parseArguments(process.argv.slice(2));
  if (command === 'help') console.log(HELP);
  else if (command === 'version') console.log(createRequire(import.meta.url)('../../package.json').version);
  else await (await import('./serve.js')).serve(command);
} catch (error) {
  // A message may quote a file or a server, whose control characters must not reach the terminal.
  console.error(`x-ct: ${messageOf(error).replace(/\p{Cc}/gu, ' ')}`);
  process.exitCode = 2;
}
