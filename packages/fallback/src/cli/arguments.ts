import { parseArgs } from 'node:util';
import { FallbackError } from '../error.js';

export const HELP = `Mozilla's root certificates.

Usage:
  x-fallback [--out FILE] [--include-constrained]   Print the roots as PEM
  x-fallback list [--json]                          Name every root, with its constraints
  x-fallback diff [FILE] [--json]                   Compare this runtime's roots, or those of a file
                                                    or folder (- for standard input), with Mozilla's

Options:
  -o, --out FILE          Write FILE instead of printing, all at once or not at all
  --include-constrained   Add the roots that Mozilla trusts only within limits. PEM cannot
                          carry a limit, so whatever reads it will trust them for everything
  --exclude-constrained   Leave all those out. By default, one with a distrust date stays for as
                          long as certificates from before that date can be valid
  --json                  Report as JSON
  -h, --help              Show this text
  -v, --version           Show the version

Exit status: 0 for good, 1 if diff finds a difference, 2 for bad usage or input.
`;

export type Command =
  | { readonly name: 'help' | 'version' }
  | { readonly name: 'print'; readonly out: string | undefined; readonly includeConstrained: boolean | undefined }
  | { readonly name: 'list'; readonly json: boolean }
  | {
      readonly name: 'diff';
      readonly json: boolean;
      readonly file: string | undefined;
      readonly includeConstrained?: false;
    };

const OPTIONS = {
  out: { type: 'string', short: 'o' },
  'include-constrained': { type: 'boolean' },
  'exclude-constrained': { type: 'boolean' },
  json: { type: 'boolean' },
  help: { type: 'boolean', short: 'h' },
  version: { type: 'boolean', short: 'v' },
} as const;

function usageError(problem: string): FallbackError {
  return new FallbackError('ERR_INVALID_ARGUMENT', `${problem}. See x-fallback --help.`);
}

function split(args: string[]): ReturnType<typeof parseArgs<{ options: typeof OPTIONS; allowPositionals: true }>> {
  try {
    return parseArgs({ args, options: OPTIONS, allowPositionals: true });
  } catch (error) {
    throw usageError((error as Error).message.replace(/\.(\s[\s\S]*)?$/, ''));
  }
}

export function readCommand(args: string[]): Command {
  const { values, positionals } = split(args);
  const { out, json = false, 'include-constrained': include, 'exclude-constrained': exclude } = values;
  const excluded = exclude ? false : undefined;
  const [name, ...operands] = positionals;

  function allow(operandCount: number, options: readonly string[]): void {
    const option = Object.keys(values).find((each) => !options.includes(each));
    if (option !== undefined) throw usageError(`--${option} does not apply to ${name ?? 'printing the PEM'}`);
    if (operands.length > operandCount) throw usageError(`Unexpected argument '${operands[operandCount]}'`);
  }

  if (values.help) return { name: 'help' };
  if (values.version) return { name: 'version' };
  switch (name) {
    case undefined:
      allow(0, ['out', 'include-constrained', 'exclude-constrained']);
      if (include && exclude) throw usageError('Give --include-constrained or --exclude-constrained, not both');
      if (out === '') throw usageError('--out needs the name of a file');
      return { name: 'print', out: out === '-' ? undefined : out, includeConstrained: include ?? excluded };
    case 'list':
      allow(0, ['json']);
      return { name, json };
    case 'diff':
      allow(1, ['json', 'exclude-constrained']);
      return { name, json, file: operands[0], includeConstrained: excluded };
    default:
      throw usageError(`Unknown command '${name}'`);
  }
}
