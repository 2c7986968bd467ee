import { invalidArgument, VerifyError } from '../errors.js';
import { type CRLSet, crlsOf, isCRLSet } from '../revocation/crl-set.js';
import type { CRLite } from '../revocation/crlite.js';
import { type Crl, parseCrls } from '../x509/crl.js';
import type { Input } from '../x509/parse.js';
import { TrustStore } from './trust-store.js';

const PURPOSES = ['serverAuth', 'clientAuth', 'emailProtection', 'codeSigning', 'any'] as const;
const PROFILES = ['web', 'rfc5280'] as const;

export type Purpose = (typeof PURPOSES)[number];
export const ANY_POLICY = '2.5.29.32.0';

/** The inputs of RFC 5280 §6.1.1. */
export interface PolicyOptions {
  /** The OIDs of the acceptable policies. Default: any. It decides the verdict only with `requireExplicit`. */
  readonly initial?: readonly string[];
  readonly requireExplicit?: boolean;
  readonly inhibitMapping?: boolean;
  readonly inhibitAny?: boolean;
}

export const NO_POLICY: Required<PolicyOptions> = {
  initial: [ANY_POLICY],
  requireExplicit: false,
  inhibitMapping: false,
  inhibitAny: false,
};

export interface VerifyOptions {
  /** The DNS name or IP address that the leaf must have. To skip the check, say so with null. */
  readonly host: string | null;
  /** An email address that the leaf must have. */
  readonly email?: string;
  /** In any order, and never trusted. */
  readonly intermediates?: Input | readonly Input[];
  /** Default: Mozilla's. */
  readonly roots?: TrustStore;
  /** Default: now. */
  readonly time?: Date;
  /** Default: serverAuth. */
  readonly purpose?: Purpose;
  /** Whose rules `strict` applies. Default: web. */
  readonly profile?: (typeof PROFILES)[number];
  /** Also refuse what the profile forbids a CA to issue (RFC 5280 §4, the Baseline Requirements). */
  readonly strict?: boolean;
  /** Also accept SHA-1, DSA, and RSA from 1024 bits. */
  readonly legacyAlgorithms?: boolean;
  /** Not counting self-issued ones. Default: 16. */
  readonly maxIntermediates?: number;
  /** PEM or DER, or a CRLSet. If given, every certificate below the anchor must be covered by a current CRL. */
  readonly crls?: readonly (string | Uint8Array)[] | CRLSet;
  /** Refuses a leaf that these filters call revoked. No other answer counts against it. */
  readonly crlite?: CRLite;
  readonly policy?: PolicyOptions;
  /** The OIDs of critical extensions that the caller checks itself. */
  readonly handledExtensions?: readonly string[];
}

export interface VerifyPathOptions extends Omit<VerifyOptions, 'intermediates' | 'time'> {
  /** Default: now. With null, validity periods are not checked. */
  readonly time?: Date | null;
  /** Default: true. With false, certificate policies are not checked, and none is returned. */
  readonly checkPolicies?: boolean;
}

/** The options, checked, and with their defaults. */
export interface Settings extends Required<Omit<VerifyPathOptions, 'email' | 'time' | 'crls' | 'crlite' | 'policy'>> {
  readonly email: string | undefined;
  /** Milliseconds since 1970, in whole seconds. */
  readonly time: number | null;
  readonly crls: readonly Crl[] | undefined;
  readonly crlite: CRLite | undefined;
  readonly policy: Required<PolicyOptions>;
}

export function settingsOf(options: VerifyPathOptions): Settings {
  const { host, email, roots = TrustStore.mozilla(), time, maxIntermediates = 16, crls, policy = {} } = options ?? {};
  if (typeof host !== 'string' && host !== null) {
    throw invalidArgument('host', 'a DNS name or an IP address, or null to skip the check', host);
  }
  if (email !== undefined && typeof email !== 'string') throw invalidArgument('email', 'a string', email);
  if (!(roots instanceof TrustStore)) throw invalidArgument('roots', 'a TrustStore', roots);
  if (!Number.isInteger(maxIntermediates) || maxIntermediates < 0) {
    throw invalidArgument('maxIntermediates', 'a whole number', maxIntermediates);
  }
  checkRevocationOptions(options);
  checkNames(options, policy);
  return {
    host,
    email,
    roots,
    maxIntermediates,
    time: time === null ? null : wholeSeconds(time),
    purpose: oneOf('purpose', options.purpose, PURPOSES),
    profile: oneOf('profile', options.profile, PROFILES),
    checkPolicies: flag('checkPolicies', options.checkPolicies ?? true),
    strict: flag('strict', options.strict),
    legacyAlgorithms: flag('legacyAlgorithms', options.legacyAlgorithms),
    handledExtensions: oids('handledExtensions', options.handledExtensions ?? []),
    crls: isCRLSet(crls) ? crlsOf(crls) : crls?.flatMap((crl) => parseCrls(crl)),
    crlite: options.crlite,
    policy: {
      initial: oids('policy.initial', policy.initial ?? NO_POLICY.initial),
      requireExplicit: flag('policy.requireExplicit', policy.requireExplicit),
      inhibitMapping: flag('policy.inhibitMapping', policy.inhibitMapping),
      inhibitAny: flag('policy.inhibitAny', policy.inhibitAny),
    },
  };
}

function checkRevocationOptions({ crls, crlite, time }: VerifyPathOptions): void {
  if (crls !== undefined && !Array.isArray(crls) && !isCRLSet(crls)) {
    throw invalidArgument('crls', 'an array or a CRLSet', crls);
  }
  if (crlite !== undefined && typeof crlite?.status !== 'function') throw invalidArgument('crlite', 'a CRLite', crlite);
  if (crls !== undefined && time === null) throw invalidArgument('time', 'a Date to judge the CRLs by', time);
  // Of an expired certificate, a filter's answer is chance.
  if (crlite !== undefined && time === null) throw invalidArgument('time', 'a Date, since crlite is given', time);
}

/** A misnamed option would leave its check switched off. */
function checkNames(options: object, policy: PolicyOptions): void {
  const { ca, crl }: { ca?: unknown; crl?: unknown } = options;
  if (ca !== undefined)
    throw new VerifyError('ERR_INVALID_ARGUMENT', 'ca is no option here: pass a TrustStore as roots');
  if (crl !== undefined) throw new VerifyError('ERR_INVALID_ARGUMENT', 'crl is no option here: pass an array as crls');
  if (typeof policy !== 'object' || policy === null) throw invalidArgument('policy', 'an object', policy);
  const stray = Object.keys(policy).find((key) => !Object.hasOwn(NO_POLICY, key));
  if (stray !== undefined) throw invalidArgument('policy', `only the keys ${Object.keys(NO_POLICY).join(', ')}`, stray);
}

/** RFC 5280 §4.1.2.5: a validity period takes in the whole of its last second. */
function wholeSeconds(time: Date = new Date()): number {
  const milliseconds = typeof time.getTime === 'function' ? time.getTime() : Number.NaN;
  if (!Number.isFinite(milliseconds)) throw invalidArgument('time', 'a valid Date', time);
  return Math.floor(milliseconds / 1000) * 1000;
}

/** The first choice is the default. */
function oneOf<T extends string>(name: string, value: T | undefined, choices: readonly [T, ...T[]]): T {
  if (value === undefined || choices.includes(value)) return value ?? choices[0];
  throw invalidArgument(name, `one of ${choices.join(', ')}`, value);
}

function flag(name: string, value = false): boolean {
  if (typeof value !== 'boolean') throw invalidArgument(name, 'true or false', value);
  return value;
}

function oids(name: string, values: readonly string[]): readonly string[] {
  if (!Array.isArray(values)) throw invalidArgument(name, 'an array of OIDs', values);
  for (const value of values) {
    if (typeof value !== 'string' || !/^\d+(?:\.\d+)+$/.test(value)) throw invalidArgument(name, 'a dotted OID', value);
  }
  return values;
}
