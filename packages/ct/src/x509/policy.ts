import { TrustStore } from '@x/verify';
import { CTError } from '../errors.js';

/** Which chains a log accepts. */
export interface PolicyOptions {
  /** Default: Mozilla's, with their constraints. */
  readonly roots?: TrustStore;
  /** Refuse a chain in which a certificate has expired. Default: false. */
  readonly rejectExpired?: boolean;
  /** Refuse a leaf that lists none of these, each a name such as `serverAuth` or an OID. Default: no check. */
  readonly extendedKeyUsages?: readonly string[];
}

/** The options, checked, with their defaults, and with every usage as an OID. */
export interface Policy extends PolicyOptions {
  readonly roots: TrustStore;
  readonly rejectExpired: boolean;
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

function invalid(message: string): CTError {
  return new CTError('ERR_INVALID_OPTION', message);
}

function usageOids(usages: readonly string[]): string[] {
  if (!Array.isArray(usages) || usages.length === 0) throw invalid('extendedKeyUsages must list at least one usage.');
  return usages.map((usage) => {
    const oid = USAGES.get(usage) ?? usage;
    if (OID.test(oid)) return oid;
    throw invalid(
      `The key usage ${JSON.stringify(usage)} is neither an OID nor one of ${[...USAGES.keys()].join(', ')}.`,
    );
  });
}

export function resolvePolicy(options: PolicyOptions): Policy {
  const { roots = TrustStore.mozilla(), rejectExpired = false, extendedKeyUsages } = options;
  if (!(roots instanceof TrustStore)) throw invalid('roots must be a TrustStore of @x/verify.');
  if (typeof rejectExpired !== 'boolean') throw invalid('rejectExpired must be true or false.');
  return {
    roots,
    rejectExpired,
    extendedKeyUsages: extendedKeyUsages === undefined ? undefined : usageOids(extendedKeyUsages),
  };
}

export function resolveTime(time: Date = new Date()): number {
  const milliseconds = time?.getTime?.();
  if (!Number.isFinite(milliseconds)) throw invalid('time must be a valid Date.');
  return milliseconds;
}
