import { parseArgs } from 'node:util';
import { type CTError, messageOf } from '../errors.js';
import { invalidOption } from '../options.js';
import { type Config, DEFAULT_DATA, readConfig } from './config.js';

export const HELP = `Usage: x-ct serve [options]

Runs an RFC 6962 Certificate Transparency log. With no options it makes a key,
keeps its data in ./x-ct-data, accepts Mozilla's roots, and answers at
http://127.0.0.1:6962/ct/v1/.

  --port N              The port; 0 takes a free one (default 6962)
  --host ADDRESS        The address to listen on (default 127.0.0.1)
  --data DIR            The folder for data and for keys that it makes
  --database URL        Keep the entries in PostgreSQL: postgres://...
  --roots FILE          Accept the roots in this file or folder and not Mozilla's.
                        May be repeated; "mozilla" stands for Mozilla's
  --key FILE            The log's private key: P-256, or RSA from 2048 bits
  --password-file FILE  A file whose first line opens that key
  --max-entries N       The most that get-entries returns (default 50)
  --config FILE         A JSON file that describes one log or several:
                        {"logs": [{"prefix": "a", "roots": ["ca.pem"]}]}
  --json                Say what is being served as one line of JSON
  -h, --help            Show this help
  --version             Show the version

It runs until SIGINT or SIGTERM and then exits 0. It exits 2 if it cannot start.`;

const OPTIONS = {
  port: { type: 'string' },
  host: { type: 'string' },
  data: { type: 'string' },
  database: { type: 'string' },
  roots: { type: 'string', multiple: true },
  key: { type: 'string' },
  'password-file': { type: 'string' },
  'max-entries': { type: 'string' },
  config: { type: 'string' },
  json: { type: 'boolean' },
  help: { type: 'boolean', short: 'h' },
  version: { type: 'boolean' },
} as const;

const FLAGS_OF_ONE_LOG = ['roots', 'key', 'password-file', 'max-entries'] as const;

export interface Serve extends Config {
  readonly port: number;
  readonly json: boolean;
}

function usage(message: string): CTError {
  return invalidOption(`${message} See x-ct --help.`);
}

function wholeNumber(flag: string, text: string | undefined): number | undefined {
  if (text === undefined) return undefined;
  if (!/^\d+$/.test(text)) throw usage(`--${flag} needs a whole number, not ${JSON.stringify(text)}.`);
  return Number(text);
}

function readFlags(args: string[]): ReturnType<typeof parseArgs<{ options: typeof OPTIONS; allowPositionals: true }>> {
  try {
    return parseArgs({ args, options: OPTIONS, allowPositionals: true });
  } catch (error) {
    // After its first sentence, Node explains how to pass an argument that this command does not take.
    throw usage(`${messageOf(error).split(/\.\s/)[0]}.`);
  }
}

/** What the command line asks for. A flag wins over the same setting in the configuration file. */
export function parseArguments(args: string[]): 'help' | 'version' | Serve {
  const { values, positionals } = readFlags(args);
  if (values.help) return 'help';
  if (values.version) return 'version';
  if (positionals.join(' ') !== 'serve') throw usage('Expected the command "serve", and only options after it.');

  // An unset shell variable gives one, and an empty host would mean every address.
  const empty = Object.entries(values).find(([, value]) => value === '');
  if (empty) throw usage(`--${empty[0]} needs a value.`);
  const misplaced = FLAGS_OF_ONE_LOG.find((flag) => values.config !== undefined && values[flag] !== undefined);
  if (misplaced) throw usage(`With --config, each log's settings go in the file, so --${misplaced} cannot be used.`);

  const { roots, key, 'password-file': passwordFile } = values;
  const maxEntries = wholeNumber('max-entries', values['max-entries']);
  const config: Config = values.config
    ? readConfig(values.config)
    : { data: DEFAULT_DATA, logs: [{ roots, key, passwordFile, maxEntries }] };
  const port = wholeNumber('port', values.port) ?? config.port ?? 6962;
  if (port < 0 || port > 65_535) throw usage(`The port must be from 0 to 65535, not ${port}.`);
  return {
    port,
    host: values.host ?? config.host,
    data: values.data ?? config.data,
    database: values.database ?? config.database,
    logs: config.logs,
    json: values.json ?? false,
  };
}
