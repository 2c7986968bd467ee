import { outputOf } from '@x/test-pki/run';

/** A line for a command and for each of its subcommands, with the flags that its help names. */
export async function flagsOf(command: string, script: string): Promise<string[]> {
  const helpOf = (...words: string[]): Promise<string> => outputOf(process.execPath, [script, ...words, '--help']);
  const flagsIn = (help: string): string => [...new Set(help.match(/(?<![\w-])--?[a-z][a-z-]*/g))].sort().join(' ');

  const help = await helpOf();
  // A subcommand stands after the command in a usage line, or alone at the start of a line in a list.
  const subcommands = help.matchAll(new RegExp(`^(?:(?:Usage:| ) ${command} ([a-z][a-z-]*)|  ([a-z][a-z-]*)  )`, 'gm'));
  const lines = [`${command} ${flagsIn(help)}`];
  for (const name of new Set(Array.from(subcommands, (match) => match[1] ?? match[2] ?? ''))) {
    const own = await helpOf(name);
    lines.push(`${command} ${name} ${own === help ? '' : flagsIn(own)}`.trim());
  }
  return lines;
}
