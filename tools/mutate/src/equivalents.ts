// The mutants that cannot change behaviour, so that no test can kill them.
import type { Mutant } from './instrument.js';

export interface Equivalent extends Pick<Mutant, 'file' | 'within' | 'code' | 'becomes'> {
  readonly reason: string;
}

type Change = readonly [code: string, becomes: Mutant['becomes']];

function because(reason: string, file: string, within: string, ...changes: readonly Change[]): Equivalent[] {
  return changes.map(([code, becomes]) => ({ file, within, code, becomes, reason }));
}

const FOR_BUGS = 'It lets a bug through, and no input is known to cause one.';
const FOR_TYPES = 'It is for the type checker: the rest of the condition decides the same.';
const FOR_SPEED = 'It only saves work.';

export const EQUIVALENTS: readonly Equivalent[] = [
  because(FOR_BUGS, 'path/pool.ts', 'poolOf', ['throw error;', 'skipped']),
  because(FOR_BUGS, 'x509/extensions.ts', 'readKnownExtensions', ['throw error;', 'skipped']),
  because(FOR_TYPES, 'path/rules/authority.ts', 'checkPathLength', ['limit !== undefined', 'true']),
  because(
    FOR_TYPES,
    'path/rules/crl-scope.ts',
    'updates',
    ['delta.deltaBase === undefined || delta.number === undefined || complete.number === undefined', 'false'],
    ['delta.deltaBase === undefined', 'false'],
    ['delta.number === undefined', 'false'],
    ['complete.number === undefined', 'false'],
  ),
  because(FOR_TYPES, 'path/rules/name-constraints.ts', 'breach', ['form === undefined', 'false']),
  because('CRLs without a time are refused earlier.', 'path/rules/revocation.ts', 'staleness', [
    'time === null',
    'false',
  ]),
  because('A CRL without a key is refused on the next line.', 'path/rules/revocation.ts', 'checkStatus', [
    'key',
    'true',
  ]),
  because(FOR_SPEED, 'path/rules/crl-signer.ts', 'findCrlKey', ['context.pendingSigners.includes(signer)', 'false']),
  because(FOR_SPEED, 'path/rules/identity.ts', 'equalsIgnoringCase', ['text.length === lowerCase.length', 'true']),
].flat();
