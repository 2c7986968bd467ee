import { UpdaterError } from '../errors.js';
import { quoted } from '../text.js';
import { isOlder } from './nss-version.js';
import type { Snapshot } from './snapshot.js';

export interface Overrides {
  readonly allowOlder?: boolean;
  readonly allowMassRemoval?: boolean;
}

/** The most recent file upstream can be a maintenance release of an older list. */
function refuseOlderNSS({ source: current }: Snapshot, { source: next }: Snapshot): void {
  if (!isOlder(next.nssVersion, current.nssVersion)) return;
  throw new UpdaterError(
    'ERR_OLDER_NSS',
    `NSS ${next.nssVersion} is older than the snapshot's NSS ${current.nssVersion}, and could bring back roots that ` +
      'Mozilla has since removed. To go back on purpose, pass --allow-older.',
  );
}

/** A list that was cut off between two roots is well formed, and looks just like this. */
function refuseMassRemoval(current: Snapshot, next: Snapshot): void {
  const kept = new Set(next.roots.map((root) => root.sha256));
  const lost = current.roots.filter((root) => !kept.has(root.sha256));
  if (lost.length * 10 <= current.roots.length) return;
  throw new UpdaterError(
    'ERR_MASS_REMOVAL',
    `The update would remove ${lost.length} of ${current.roots.length} roots, which is more than a tenth. If the ` +
      `release notes of NSS confirm it, pass --allow-mass-removal.\n${lost.map((root) => `  ${quoted(root.label)}`).join('\n')}`,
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
export function checkUpdate(current: Snapshot, next: Snapshot, overrides: Overrides): void {
  if (!overrides.allowOlder) refuseOlderNSS(current, next);
  refuseUnknownConstraints(next);
  if (!overrides.allowMassRemoval) refuseMassRemoval(current, next);
}
