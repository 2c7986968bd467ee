import { SYSTEM_CLOCK } from '../clock.js';
import { messageOf, UpdaterError } from '../errors.js';
import { printableLines } from '../text.js';
import type { Context } from './arguments.js';

/** GitHub Actions obeys `##[command]` anywhere in a line of output, and `::command::` at its start. */
function inert(text: string): string {
  return printableLines(text)
    .replace(/##\[/g, '##\\u005b')
    .replace(/^(\s*):(?=:)/gm, '$1\\u003a');
}

/** Runs a program in this process: a failure becomes a message and an exit status, with no stack trace. */
export async function runProgram(program: (argv: string[], context: Context) => Promise<void>): Promise<void> {
  const log = (text: string): void => console.log(inert(text));
  try {
    await program(process.argv.slice(2), { repository: process.cwd(), env: process.env, clock: SYSTEM_CLOCK, log });
  } catch (error) {
    const isKnown = error instanceof UpdaterError;
    console.error(inert(`${isKnown ? error.code : 'Error'}: ${messageOf(error)}`));
    process.exitCode = isKnown ? error.exitStatus : 1;
  }
}
