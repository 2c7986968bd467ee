// The mutants that no test here can kill, and why. All but one cannot change a verdict.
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
const NO_MATCH = "Node's BlockList matches no address of another form.";
const RETHROW: Change = ['throw error;', 'skipped'];

export const EQUIVALENTS: readonly Equivalent[] = [
  because(FOR_BUGS, 'path/pool.ts', 'poolOf', RETHROW),
  because(FOR_BUGS, 'x509/extensions.ts', 'readKnownExtensions', RETHROW),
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
  because('The header, read as a time, is thousands of years ahead.', 'revocation/clubcard/filter.ts', 'Filter', [
    'at !== undefined',
    'true',
  ]),
  because(FOR_SPEED, 'path/rules/crl-signer.ts', 'findCrlKey', ['context.pendingSigners.includes(signer)', 'false']),
  because(FOR_SPEED, 'path/rules/identity.ts', 'equalsIgnoringCase', ['text.length === lowerCase.length', 'true']),
  because(FOR_BUGS, 'files/remarks.ts', 'fieldsIfReadable', RETHROW),
  because(FOR_BUGS, 'files/gather.ts', 'asOneInput', RETHROW),
  because(FOR_BUGS, 'files/gather.ts', 'findInMember', RETHROW),
  because(FOR_BUGS, 'revocation/crl-set.ts', 'readLeniently', RETHROW, ['!(error instanceof VerifyError)', 'false']),
  because(
    FOR_SPEED,
    'revocation/block-list.ts',
    'BlockList',
    ['this.blocks.length === 0', 'false'],
    ['!this.#indexes.subjectLengths.has(4 * Math.ceil((subject.end - subject.header) / 3))', 'false'],
  ),
  because(FOR_SPEED, 'revocation/clubcard/question.ts', 'questionOf', ['timestamps.length === 0', 'false']),
  because(FOR_TYPES, 'revocation/clubcard/question.ts', 'embeddedTimestamps', ['value', 'true']),
  because('No ninth word can match.', 'revocation/clubcard/hash-index.ts', 'HashIndex', ['word < 8', 'true']),
  because(FOR_TYPES, 'revocation/clubcard/filter.ts', 'Filter', ['column !== undefined', 'true']),
  because(FOR_TYPES, 'path/rules/crlite.ts', 'checkCRLite', ['!leaf', 'false']),
  because(FOR_SPEED, 'path/rules/revocation.ts', 'checkRevocation', ['context.pendingSigners.length === 0', 'true']),
  because(
    FOR_SPEED,
    'path/rules/crl-signer.ts',
    'isCrlSignedBy',
    ['earlier !== undefined', 'false'],
    ['byKey.size >= MAX_KEYS_REMEMBERED', 'true'],
    ['byKey.size >= MAX_KEYS_REMEMBERED', 'false'],
  ),
  because('A budget that is spent stops the next charge too.', 'path/rules/crl-signer.ts', 'findCrlKey', RETHROW, [
    '!isVerdict(error)',
    'false',
  ]),
  because(NO_MATCH, 'net/address.ts', 'isPublicAddress', ['isIP(address) !== 6', 'false']),
  because(NO_MATCH, 'net/proxy.ts', 'isInNetwork', ['isIP(address) !== version', 'false']),
  because('The first request would be refused likewise.', 'net/crlite/update.ts', 'updateFolder', [
    'signal.throwIfAborted()',
    'undefined',
  ]),
  because(FOR_BUGS, 'tls/process/appeal.ts', 'hearBlock', RETHROW),
  because(FOR_BUGS, 'tls/process/appeal.ts', 'checkStatus', RETHROW),
  because(FOR_TYPES, 'tls/resumption.ts', 'KnownIssuers', ['leaf !== undefined', 'true']),
  because(FOR_TYPES, 'tls/staple.ts', 'readStaple', ['leaf === undefined', 'false']),
  because(FOR_TYPES, 'tls/judge.ts', 'standing', ['leaf', 'true']),
  because(
    FOR_SPEED,
    'tls/judge.ts',
    'findChain',
    RETHROW,
    ['error instanceof VerifyError', 'true'],
    ['error.certificate === undefined', 'true'],
    ['!isUnreadable && all.every((der) => linked.some((tried) => tried.equals(der)))', 'false'],
  ),
  because(FOR_SPEED, 'tls/judge.ts', 'defaultRootsFor', ['currentTrust().isSealed', 'true']),
  because(
    'It matters under the permission model, which bars the switch. A slow test covers it.',
    'tls/judge.ts',
    'defaultRootsFor',
    ['currentTrust().isSealed', 'false'],
  ),
].flat();
