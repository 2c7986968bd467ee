import tls from 'node:tls';
import type { Account, Facts } from './facts.js';
import type { Start } from './start.js';

/** The record of what this thread trusts. Each change makes a new one. */
export interface Entry {
  readonly facts: Facts;
  /** What `tls.getCACertificates()` gave, where the application can change that. */
  readonly listed: readonly string[] | undefined;
  /** `State.bundle` as it stood. Another array there is the work of version 1.0.0. */
  readonly published: readonly string[] | undefined;
  /** OpenSSL's roots, once they are known to be other than those that the runtime began with. */
  readonly held: readonly string[] | undefined;
}

/** Shared by every copy of this package in a thread, of any version: add fields, and never change one. */
export interface State {
  /** The operator's roots that OpenSSL has. Version 1.0.0 knows only this field and the next two. */
  operator?: readonly string[];
  /** The roots that took the place of the compiled-in list. A new array for each new bundle. */
  bundle?: readonly string[];
  /** Where `tls.createSecureContext` is wrapped: gives the wrapper another list. */
  setRoots?: (roots: readonly string[]) => void;

  entry?: Entry;
  /** The account that was last drawn up, and from which facts. */
  drawn?: { readonly facts: Facts; readonly account: Account };
  start?: Start;
  /** What the preloads have put off, in order. */
  deferred?: (() => void)[];
  /** Set while the record is read or written, so that our own calls of `node:tls` set nothing off. */
  isBusy?: boolean;
  isWatching?: boolean;
  hasWarned?: boolean;
}

const KEY = Symbol.for('@x/fallback/state');

/** Kept on the module that it describes, which is one object even where a test runner makes many globals. */
export function state(): State {
  const holder: typeof tls & { [KEY]?: State } = tls;
  if (holder[KEY] !== undefined) return holder[KEY];
  const shared = {};
  Object.defineProperty(holder, KEY, { value: shared });
  return shared;
}
