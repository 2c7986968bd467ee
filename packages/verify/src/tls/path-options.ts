import { settingsOf, type VerifyOptions } from '../path/options.js';
import { TrustStore } from '../path/trust-store.js';
import { crlSetOf } from '../revocation/crl-set.js';

export type PathOptions = Omit<VerifyOptions, 'host'>;

/** A record, so that the compiler misses an option that `verify` gains. */
export const PATH_OPTIONS: Record<keyof PathOptions, true> = {
  crlite: true,
  crls: true,
  email: true,
  handledExtensions: true,
  intermediates: true,
  legacyAlgorithms: true,
  maxIntermediates: true,
  policy: true,
  profile: true,
  purpose: true,
  roots: true,
  strict: true,
  time: true,
};

/** Parts the options of `verify` from the others, and checks them now rather than on the first connection. */
export function splitPathOptions<Others>(options: PathOptions & Others): [PathOptions, Others] {
  const given = Object.entries(options).filter(([, value]) => value !== undefined);
  const asGiven: PathOptions = Object.fromEntries(given.filter(([name]) => Object.hasOwn(PATH_OPTIONS, name)));
  const others = Object.fromEntries(given.filter(([name]) => !Object.hasOwn(PATH_OPTIONS, name)));
  const path = Array.isArray(asGiven.crls) ? { ...asGiven, crls: crlSetOf(asGiven.crls) } : asGiven;
  settingsOf({ roots: new TrustStore([]), ...path, host: null });
  return [path, others as Others];
}
