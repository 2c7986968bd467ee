import { VerifyError } from '../errors.js';
import type { Fields } from '../x509/fields.js';
import type { Name } from '../x509/name.js';
import { type Found, parsed } from '../x509/parse.js';
import { groupBy } from './group.js';
import type { KnownIntermediates } from './known-intermediates.js';

/** The untrusted certificates of one call. */
export interface Pool {
  withSubject(name: Name): readonly Fields[];
  /** Why one of them was left out. It matters only if the path needed it. */
  readonly unreadable: VerifyError | undefined;
}

/** The untrusted certificates of a store. */
export interface Intermediates {
  readonly all: readonly Fields[];
  readonly bySubject: ReadonlyMap<string, readonly Fields[]>;
}

export function indexIntermediates(given: readonly Fields[]): Intermediates {
  const all = [...new Map(given.map((each) => [each.der.toString('latin1'), each])).values()];
  return { all, bySubject: groupBy(all, ({ subject }) => subject.key) };
}

/** What the caller gave comes before what the store holds. */
export function poolOf(found: readonly Found[], known: KnownIntermediates, stored: Intermediates): Pool {
  const distinct = new Map<Fields | string, Fields>();
  let unreadable: VerifyError | undefined;
  for (const each of found) {
    const familiar = known.find(each.der);
    // Alone, it has no twin to be told from.
    const identity = familiar ?? (found.length > 1 ? each.der.toString('latin1') : '');
    try {
      if (!distinct.has(identity)) distinct.set(identity, familiar ?? parsed(each));
    } catch (error) {
      if (!(error instanceof VerifyError)) throw error;
      unreadable ??= error;
    }
  }
  const bySubject = groupBy(distinct.values(), ({ subject }) => subject.key);
  function withSubject({ key }: Name): readonly Fields[] {
    const given = bySubject.get(key) ?? [];
    const more = stored.bySubject.get(key)?.filter(({ der }) => !given.some((each) => each.der.equals(der)));
    return more === undefined ? given : [...given, ...more];
  }
  return { withSubject, unreadable };
}
