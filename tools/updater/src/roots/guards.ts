import { UpdaterError } from '../errors.js';
import type { UpdateOptions } from '../list.js';
import { quoted } from '../text.js';
import { isBundled } from './bundle.js';
import type { Root } from './constraints.js';
import { isOlder } from './nss-version.js';
import type { Snapshot } from './snapshot.js';

/** The most recent file upstream can be a maintenance release of an older list. */
function refuseOlderNSS({ source: current }: Snapshot, { source: next }: Snapshot): void {
  if (!isOlder(next.nssVersion, current.nssVersion)) return;
  throw new UpdaterError(
    'ERR_OLDER_NSS',
    `NSS ${next.nssVersion} is older than the snapshot's NSS ${current.nssVersion}, and could bring back roots that ` +
      'Mozilla has since removed. To go back on purpose, pass --allow-older.',
  );
}

/** A dated root that has left the bundle has no servers to lose. Any other has, in the bundle or under a verifier. */
function isInUse({ constraints }: Root): boolean {
  return isBundled(constraints) || constraints.every(({ kind }) => kind !== 'distrust-after');
}

/** A list that was cut off between two roots is well formed, and looks just like this. */
function refuseMassRemoval(current: Snapshot, next: Snapshot): void {
  const terms = new Map(next.roots.map(({ sha256, constraints }) => [sha256, constraints]));
  const inUse = current.roots.filter(isInUse);
  const lost = inUse.filter(({ sha256, constraints: before }) => {
    const after = terms.get(sha256);
    return after === undefined || (isBundled(before) && !isBundled(after));
  });
  if (lost.length * 10 <= inUse.length) return;
  throw new UpdaterError(
    'ERR_MASS_REMOVAL',
    `The update would remove ${lost.length} of ${inUse.length} roots from PEMRoots() or from the package, which is ` +
      'more than a tenth. If the release notes of NSS confirm their removal or their dates, pass ' +
      `--allow-mass-removal.\n${lost.map((root) => `  ${quoted(root.label)}`).join('\n')}`,
  );
}

/** No override: to ship the root is to ignore a limit, and to drop it could break every site under it. */
function refuseUnknownConstraints({ roots }: Snapshot): void {
  const unknown = roots.flatMap(({ label, constraints }) =>
    constraints.flatMap((each) => (each.kind === 'unknown' ? [`  ${quoted(each.attribute)} on ${quoted(label)}`] : [])),
  );
  if (unknown.length === 0) return;
  throw new UpdaterError(
    'ERR_UNKNOWN_CONSTRAINT',
    `The list has an unknown constraint. Teach packages/nss what it means, then update again.\n${unknown.join('\n')}`,
  );
}

/** Throws if a person must look before `next` takes the place of `current`. */
export function checkUpdate(current: Snapshot, next: Snapshot, overrides: UpdateOptions): void {
  if (!overrides.allowOlder) refuseOlderNSS(current, next);
  refuseUnknownConstraints(next);
  if (!overrides.allowMassRemoval) refuseMassRemoval(current, next);
}
