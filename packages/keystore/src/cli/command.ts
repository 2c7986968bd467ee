// What the commands have in common.
import { type ParseArgsConfig, parseArgs } from 'node:util';
import { escapeCharacter, quote } from '../errors.js';

export interface Command {
  readonly summary: string;
  readonly help: string;
  run(args: string[]): Promise<void>;
}

/** Bad usage or bad input, found by the command itself. */
export class UsageError extends Error {
  readonly code = 'ERR_USAGE';
}

type Options = NonNullable<ParseArgsConfig['options']>;
type Parsed<T extends Options> = ReturnType<typeof parseArgs<{ options: T; allowPositionals: true }>>;

/** Comes before anything that might quote an argument in an error. */
export function refusePasswordArgument(args: readonly string[]): void {
  const flag = args.map((each) => /^(--(?:key-)?password)(?:=|$)/.exec(each)?.[1]).find(Boolean);
  if (flag === undefined) return;
  throw new UsageError(`Other users could see a password among the arguments. Use ${flag}-file or ${flag}-env.`);
}

export function parse<T extends Options>(args: string[], options: T): Parsed<T> {
  return parseArgs({ args, options, allowPositionals: true });
}

export function oneFile(positionals: readonly string[]): string {
  const [file, another] = positionals;
  if (file === undefined || another !== undefined)
    throw new UsageError(`Expected one file, got ${positionals.length}.`);
  return file;
}

export function wholeNumber(option: string, text: string | undefined): number | undefined {
  if (text === undefined) return undefined;
  if (!/^\d+$/.test(text)) throw new UsageError(`Expected --${option} to be a whole number, got ${quote(text)}.`);
  return Number(text);
}

/** The text with nothing left in it that a terminal would act on, but the ends of lines. It keeps JSON valid. */
export function printable(text: string): string {
  return text.replace(/(?!\n)[\p{Cc}\p{Cf}\p{Zl}\p{Zp}]/gu, escapeCharacter);
}

/** A line for the person, kept apart from the output. */
export function note(message: string): void {
  process.stderr.write(`${printable(message)}\n`);
}

export function counted(count: number, noun: string): string {
  return `${count} ${noun}${count === 1 ? '' : 's'}`;
}

/** Puts a file's name before any failure in reading it. */
export async function inFile<T>(path: string, read: () => T | Promise<T>): Promise<T> {
  try {
    return await read();
  } catch (error) {
    if (error instanceof Error) error.message = `${quote(path)}: ${error.message}`;
    throw error;
  }
}
