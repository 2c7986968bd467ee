import { type Input, type Root, TrustStore } from '@x/verify';
import { invalidOption } from '../options.js';

/** Which chains a log accepts. */
export interface PolicyOptions {
  /** A store, or certificates to make one of. Default: Mozilla's, with their constraints. */
  readonly roots?: TrustStore | Input | readonly (Root | Input)[];
  /** Refuse a chain in which a certificate has expired. Default: false. */
  readonly rejectExpired?: boolean;
  /** Refuse a leaf that lists none of these, each a name such as `serverAuth` or an OID. Default: no check. */
  readonly extendedKeyUsages?: readonly string[];
  /** Also accept SHA-1, DSA, and RSA from 1024 bits. Default: false. */
  readonly legacyAlgorithms?: boolean;
}

export const POLICY_OPTIONS = ['roots', 'rejectExpired', 'extendedKeyUsages', 'legacyAlgorithms'] as const;

/** The options, checked, with their defaults, and with every usage as an OID. */
export interface Policy extends PolicyOptions {
  readonly roots: TrustStore;
  readonly rejectExpired: boolean;
  readonly legacyAlgorithms: boolean;
}

/** RFC 5280 §4.2.1.12 */
const USAGES = new Map([
  ['serverAuth', '1.3.6.1.5.5.7.3.1'],
  ['clientAuth', '1.3.6.1.5.5.7.3.2'],
  ['codeSigning', '1.3.6.1.5.5.7.3.3'],
  ['emailProtection', '1.3.6.1.5.5.7.3.4'],
  ['timeStamping', '1.3.6.1.5.5.7.3.8'],
  ['OCSPSigning', '1.3.6.1.5.5.7.3.9'],
]);
const OID = /^[0-2](?:\.(?:0|[1-9]\d*))+$/;

function flag(name: string, value = false): boolean {
  if (typeof value === 'boolean') return value;
  throw invalidOption(`${name} must be true or false.`);
}

function usageOids(usages: readonly string[]): string[] {
  if (!Array.isArray(usages) || usages.length === 0)
    throw invalidOption('extendedKeyUsages must list at least one usage.');
  return usages.map((usage) => {
    const oid = USAGES.get(usage) ?? usage;
    if (OID.test(oid)) return oid;
    throw invalidOption(
      `The key usage ${JSON.stringify(usage)} is neither an OID nor one of ${[...USAGES.keys()].join(', ')}.`,
    );
  });
}

export function resolvePolicy(options: PolicyOptions): Policy {
  const { roots = TrustStore.mozilla(), extendedKeyUsages } = options;
  return {
    roots: roots instanceof TrustStore ? roots : new TrustStore([roots].flat()),
    rejectExpired: flag('rejectExpired', options.rejectExpired),
    legacyAlgorithms: flag('legacyAlgorithms', options.legacyAlgorithms),
    extendedKeyUsages: extendedKeyUsages === undefined ? undefined : usageOids(extendedKeyUsages),
  };
}

export function resolveTime(time: Date | number = Date.now()): number {
  const milliseconds = typeof time === 'number' ? new Date(time).getTime() : time?.getTime?.();
  if (!Number.isFinite(milliseconds)) throw invalidOption('time must be a valid Date, or milliseconds since 1970.');
  return milliseconds;
}
