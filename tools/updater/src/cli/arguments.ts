import { resolve } from 'node:path';
import { pathToFileURL } from 'node:url';
import { type ParseArgsConfig, parseArgs } from 'node:util';
import { ONECRL } from '../blocks/list.js';
import type { Clock } from '../clock.js';
import { messageOf, UpdaterError } from '../errors.js';
import type { List, UpdateOptions } from '../list.js';
import { ROOTS } from '../roots/list.js';
import { NSS_VERSION } from '../roots/nss-version.js';
import { quoted } from '../text.js';
import { CERTDATA_PATH, FIREFOX_RELEASE, ONECRL_PATH } from '../upstream.js';

/** What a command knows of the world. */
export interface Context {
  readonly repository: string;
  readonly env: NodeJS.ProcessEnv;
  readonly clock: Clock;
  readonly log: (text: string) => void;
}

export const STRING = { type: 'string' } as const;
export const FLAG = { type: 'boolean' } as const;

export const UPDATE_OPTIONS = {
  certdata: STRING,
  onecrl: STRING,
  'nss-version': STRING,
  timeout: STRING,
  'allow-older': FLAG,
  'allow-mass-removal': FLAG,
};

export function usageError(message: string): UpdaterError {
  return new UpdaterError('ERR_USAGE', `${message} See --help.`);
}

export function parseArguments<T extends ParseArgsConfig>(config: T): ReturnType<typeof parseArgs<T>> {
  try {
    return parseArgs(config);
  } catch (error) {
    throw usageError(messageOf(error).replace(/(\. .*)?\.?$/s, '.'));
  }
}

/** pnpm runs a script at the top of the repository, and leaves in INIT_CWD the folder where it was typed. */
export function pathOf(argument: string, { repository, env }: Context): string {
  const isOwnScript = env.npm_lifecycle_event === 'updater' || env.npm_lifecycle_event === 'rehearse';
  return resolve((isOwnScript && env.INIT_CWD) || repository, argument);
}

function urlOf(argument: string): URL {
  if (!URL.canParse(argument)) throw usageError(`${quoted(argument)} is not a URL.`);
  return new URL(argument);
}

export function registryOf(argument: string | undefined, { env }: Context): URL {
  return urlOf(argument ?? env.npm_config_registry ?? 'https://registry.npmjs.org');
}

export function locationOf(argument: string, context: Context): URL {
  return /^[a-z]+:\/\//i.test(argument) ? urlOf(argument) : pathToFileURL(pathOf(argument, context));
}

type UpdateValues = ReturnType<typeof parseArgs<{ options: typeof UPDATE_OPTIONS }>>['values'];

/** The lists whose files are named. With none named, both, from Firefox's release branch. */
export function chosenLists(values: UpdateValues, context: Context): [List, UpdateOptions][] {
  const { certdata, onecrl, 'nss-version': nssVersion, timeout } = values;
  if (nssVersion !== undefined && !NSS_VERSION.test(nssVersion)) {
    throw usageError(`--nss-version takes a version such as 3.125, not ${quoted(nssVersion)}.`);
  }
  if (timeout !== undefined && !(Number(timeout) > 0 && Number(timeout) <= 3600)) {
    throw usageError(`--timeout takes a number of seconds up to 3600, not ${quoted(timeout)}.`);
  }
  const options = {
    nssVersion,
    timeoutMs: timeout === undefined ? undefined : Math.ceil(Number(timeout) * 1000),
    allowOlder: values['allow-older'],
    allowMassRemoval: values['allow-mass-removal'],
    now: context.clock.now(),
    wait: context.clock.wait,
  };
  const isNoneNamed = certdata === undefined && onecrl === undefined;
  const places: [List, string | undefined][] = [
    [ROOTS, isNoneNamed ? FIREFOX_RELEASE + CERTDATA_PATH : certdata],
    [ONECRL, isNoneNamed ? FIREFOX_RELEASE + ONECRL_PATH : onecrl],
  ];
  return places.flatMap(([list, place]): [List, UpdateOptions][] =>
    place === undefined ? [] : [[list, { ...options, from: locationOf(place, context) }]],
  );
}
