import type { KeyObject } from 'node:crypto';
import { types } from 'node:util';
import { decodePrivateKey } from '@x/verify/pem';
import { CTError } from '../errors.js';
import { invalidOption } from '../options.js';
import { checkLogKey } from '../wire/signature.js';
import { type Policy, type PolicyOptions, resolvePolicy } from '../x509/policy.js';

/** What belongs to one log, where several share a server and a database. */
export interface SettingsInput extends PolicyOptions {
  /** The log answers at `/<prefix>/ct/v1/`, and is known by it in the database. Default: none. */
  readonly prefix?: string;
  /** A private key, P-256 or RSA, as an object or as PEM. Default: one that the log makes. */
  readonly key?: KeyObject | string | Uint8Array;
  /** Opens a `key` that is encrypted. */
  readonly password?: string;
  /** The most that get-entries returns at once. Default 50. */
  readonly maxEntries?: number;
}

export interface Settings {
  readonly prefix: string;
  readonly key: KeyObject | undefined;
  readonly maxEntries: number;
  readonly policy: Policy;
}

const SEGMENT = /^[A-Za-z0-9][\w.-]*$/;

function resolvePrefix(given: string): string {
  if (typeof given !== 'string') throw invalidOption('The prefix must be a string.');
  const segments = given.split('/').filter(Boolean);
  if (segments.every((segment) => SEGMENT.test(segment))) return segments.join('/');
  throw invalidOption(
    `The prefix ${JSON.stringify(given)} must be names joined by "/", each a letter or digit and then those or "._-".`,
  );
}

function resolveKey(given: KeyObject | string | Uint8Array, passphrase: string | undefined): KeyObject {
  const key = types.isKeyObject(given) ? given : decodePrivateKey(given, { passphrase });
  if (key.type !== 'private')
    throw new CTError('ERR_UNSUPPORTED_KEY', `A log needs a private key, not a ${key.type} one.`);
  checkLogKey(key);
  return key;
}

export function resolveSettings(input: SettingsInput): Settings {
  const { prefix = '', key, password, maxEntries = 50 } = input;
  if (!Number.isSafeInteger(maxEntries) || maxEntries < 1) {
    throw invalidOption(`maxEntries must be a whole number from 1 up, not ${maxEntries}.`);
  }
  if (password !== undefined && key === undefined)
    throw invalidOption('A password is given, but no key for it to open.');
  return {
    prefix: resolvePrefix(prefix),
    key: key === undefined ? undefined : resolveKey(key, password),
    maxEntries,
    policy: resolvePolicy(input),
  };
}
