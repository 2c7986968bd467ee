import { dirname, resolve } from 'node:path';
import { messageOf } from '../errors.js';
import { load, unicodeText } from './files.js';

/** Stands for Mozilla's roots in a list of root files. */
export const MOZILLA = 'mozilla';

export const DEFAULT_DATA = 'x-ct-data';

export interface LogConfig {
  readonly prefix?: string;
  readonly roots?: readonly string[];
  readonly key?: string;
  readonly password?: string;
  readonly passwordFile?: string;
  readonly rejectExpired?: boolean;
  readonly extendedKeyUsages?: readonly string[];
  readonly legacyAlgorithms?: boolean;
  readonly maxEntries?: number;
}

export interface Config {
  readonly host?: string;
  readonly port?: number;
  readonly data: string;
  readonly database?: string;
  readonly logs: readonly LogConfig[];
}

const isList = (value: unknown): value is unknown[] => Array.isArray(value) && value.length > 0;
const isText = (value: unknown): boolean => typeof value === 'string' && value !== '';

const KINDS = {
  'a string': (value: unknown) => typeof value === 'string',
  'a string that is not empty': isText,
  'a whole number': Number.isSafeInteger,
  'true or false': (value: unknown) => typeof value === 'boolean',
  'a list of one or more strings': (value: unknown) => isList(value) && value.every(isText),
  'a list of one or more logs': isList,
};
type Shape<Fields> = Record<keyof Fields, keyof typeof KINDS>;

const CONFIG: Shape<Config> = {
  host: 'a string that is not empty',
  port: 'a whole number',
  data: 'a string that is not empty',
  database: 'a string that is not empty',
  logs: 'a list of one or more logs',
};

const LOG: Shape<LogConfig> = {
  prefix: 'a string',
  roots: 'a list of one or more strings',
  key: 'a string that is not empty',
  password: 'a string',
  passwordFile: 'a string that is not empty',
  rejectExpired: 'true or false',
  extendedKeyUsages: 'a list of one or more strings',
  legacyAlgorithms: 'true or false',
  maxEntries: 'a whole number',
};

/** A misspelt setting would leave a log more open than was meant, so none is passed over. */
function checkShape<Fields>(value: unknown, shape: Shape<Fields>, where: string): Fields {
  if (typeof value !== 'object' || value === null || Array.isArray(value))
    throw new Error(`${where} must be an object.`);
  for (const [name, field] of Object.entries(value)) {
    if (!Object.hasOwn(shape, name)) {
      throw new Error(`${where} has no setting ${JSON.stringify(name)}. It has ${Object.keys(shape).join(', ')}.`);
    }
    const kind = shape[name as keyof Fields];
    if (!KINDS[kind](field)) throw new Error(`"${name}" in ${where} must be ${kind}.`);
  }
  return value as Fields;
}

/** The parser's own message quotes the text around a mistake, which may be a password. */
function parseJSON(text: string): unknown {
  try {
    return JSON.parse(text);
  } catch (error) {
    const position = /at position (\d+)/.exec(messageOf(error))?.[1];
    const where = position ? ` at line ${text.slice(0, Number(position)).split('\n').length}` : '';
    throw new Error(
      `it is not valid JSON${where}. It needs double quotes and doubled backslashes, and no comments or trailing commas.`,
    );
  }
}

/** Reads a configuration file, in which paths are relative to the file. */
export function readConfig(path: string): Config {
  const locate = (file: string): string => resolve(dirname(path), file);
  return load('configuration', path, (bytes) => {
    const config = checkShape<Partial<Config>>(parseJSON(unicodeText(bytes)), CONFIG, 'the file');
    const logs = (config.logs ?? [{}]).map((given, index): LogConfig => {
      const log = checkShape<LogConfig>(given, LOG, `logs[${index}]`);
      return {
        ...log,
        roots: log.roots?.map((file) => (file === MOZILLA ? file : locate(file))),
        key: log.key && locate(log.key),
        passwordFile: log.passwordFile && locate(log.passwordFile),
      };
    });
    // Were the folder to follow the working directory, a key in this file could come to sign a second tree.
    return { ...config, data: locate(config.data ?? DEFAULT_DATA), logs };
  });
}
