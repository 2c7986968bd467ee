import { createInterface } from 'node:readline';
import { Writable } from 'node:stream';
import { decodeText } from '@x/verify/pem';
import { quote } from '../errors.js';
import { note, UsageError } from './command.js';
import { readInput } from './files.js';

export const PASSWORD_OPTIONS = { 'password-file': { type: 'string' }, 'password-env': { type: 'string' } } as const;

export const PASSWORD_HELP = `  --password-file FILE   The password is the first line of FILE (- for standard input)
  --password-env NAME    The password is in the environment variable NAME`;

/** `password` stands for the flags --password-file and --password-env, and so on. */
type Flag = 'password' | 'key-password';
type Sources = { readonly [option in `${Flag}-${'file' | 'env'}`]?: string };

/** Spaces may belong to a password, so only the end of the line is dropped. */
async function fromFile(path: string): Promise<string> {
  const bytes = await readInput(path);
  const [line = '', ...others] = decodeText(bytes).split(/[\r\n]/);
  if (/[\0\ufffd]/.test(line)) throw new UsageError(`${quote(path)} is not UTF-8 or UTF-16 text. Save it as UTF-8.`);
  if (line.trim() === '' && others.some((each) => each.trim() !== '')) {
    throw new UsageError(`The first line of ${quote(path)} is empty. The password must be on it.`);
  }
  if (line !== line.trim()) note(`The password in ${quote(path)} starts or ends with a space, which counts.`);
  return line;
}

/** The password that the options name, if they name one. */
export async function givenPassword(sources: Sources, flag: Flag = 'password'): Promise<string | undefined> {
  const [file, variable] = [sources[`${flag}-file`], sources[`${flag}-env`]];
  if (file !== undefined && variable !== undefined)
    throw new UsageError(`Give --${flag}-file or --${flag}-env, not both.`);
  if (file !== undefined) return fromFile(file);
  if (variable === undefined) return undefined;
  // The name is not shown, in case it is the password itself.
  if (!Object.hasOwn(process.env, variable)) throw new UsageError(`The variable that --${flag}-env names is not set.`);
  return process.env[variable];
}

/** Asks each question on the terminal, and shows nothing of the answers. */
async function prompt(questions: readonly string[], flag: Flag = 'password'): Promise<string[]> {
  if (!process.stdin.isTTY) {
    throw new UsageError(
      `A password is needed, and there is no terminal to ask on. Use --${flag}-file or --${flag}-env.`,
    );
  }
  const nowhere = new Writable({ write: (_chunk, _encoding, done) => done() });
  const terminal = createInterface({ input: process.stdin, output: nowhere, terminal: true, historySize: 0 });
  const lines = terminal[Symbol.asyncIterator]();
  const answers: string[] = [];
  try {
    for (const question of questions) {
      process.stderr.write(`${question}: `);
      const line = await lines.next();
      process.stderr.write('\n');
      if (line.done) throw new UsageError('No password was entered.');
      answers.push(line.value);
    }
  } finally {
    terminal.close();
  }
  return answers;
}

/** The password for a file that is about to be written. */
export async function newPassword(sources: Sources): Promise<string> {
  const given = await givenPassword(sources);
  // An empty file or variable is more often a secret that did not arrive than a wish.
  if (given === '') throw new UsageError('The new password is empty. If the file is to have none, pass --no-password.');
  if (given !== undefined) return given;
  const [password = '', again] = await prompt(['New password', 'The same again']);
  if (password !== again) throw new UsageError('The two passwords differ.');
  return password;
}

/** Opens something with the given password; if none was given, first without one, and then with one from the prompt. */
export async function unlock<T>(
  path: string,
  open: (password: string | undefined) => T | Promise<T>,
  given: string | undefined,
  flag: Flag = 'password',
): Promise<T> {
  try {
    return await open(given);
  } catch (error) {
    const code = error instanceof Error && 'code' in error ? error.code : undefined;
    if (given !== undefined || (code !== 'ERR_INCORRECT_PASSWORD' && code !== 'ERR_BAD_PASSPHRASE')) throw error;
    return open((await prompt([`Password for ${quote(path)}`], flag))[0]);
  }
}
