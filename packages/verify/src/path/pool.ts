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

export function poolOf(found: readonly Found[], known: KnownIntermediates): Pool {
  const distinct = new Map<Fields | string, Fields>();
  let unreadable: VerifyError | undefined;
  for (const each of found) {
    const familiar = known.find(each.der);
    const identity = familiar ?? each.der.toString('latin1');
    try {
      if (!distinct.has(identity)) distinct.set(identity, familiar ?? parsed(each));
    } catch (error) {
      if (!(error instanceof VerifyError)) throw error;
      unreadable ??= error;
    }
  }
  const bySubject = groupBy(distinct.values(), ({ subject }) => subject.key);
  return { withSubject: (name) => bySubject.get(name.key) ?? [], unreadable };
}
