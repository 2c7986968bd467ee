import tls from 'node:tls';

/** Shared by every copy of this package in a thread, of any version: add fields, and never change one. */
export interface State {
  /** What the operator had chosen when this package first looked. */
  operator?: readonly string[];
  /** The roots that took the place of the compiled-in list. */
  bundle?: readonly string[];
  /** Where `tls.createSecureContext` is wrapped: gives the wrapper another list. */
  setRoots?: (roots: readonly string[]) => void;
}

const KEY = Symbol.for('@x/fallback/state');

/** Kept on the module that it describes, which is one object even where a test runner makes many globals. */
export function state(): State {
  const holder: typeof tls & { [KEY]?: State } = tls;
  const shared = holder[KEY] ?? {};
  Object.defineProperty(holder, KEY, { value: shared });
  return shared;
}
