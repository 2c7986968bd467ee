// A release has one changeset and one advisory, however many updates went into it.
import { join } from 'node:path';
import { type Edit, formatJSON, readTextIfPresent } from '../files.js';
import { type Change, combineChanges, gravest, type Severity, severityOf } from '../roots/changes.js';
import { type Advisory, advisoryPath, affectedField, fixedVersion, intervalsOf } from './advisory.js';
import { affectedVersions } from './affected.js';
import { keepingAdditions, releaseNotes, summarize } from './notes.js';
import { advisoryId, changesetPath, type ReleaseState, readReleaseState } from './state.js';

export interface Update {
  readonly nssVersion: string;
  readonly changes: readonly Change[];
  readonly now: Date;
}

/** Insufficient verification of data authenticity. */
const WEAKNESS = 'CWE-345';

/** Always minor, which `^` ranges and `npm audit fix` take. */
function formatChangeset(name: string, notes: string): string {
  return `---\n"${name}": minor\n---\n\n${notes}\n`;
}

async function readChangesetText(repository: string, id: string): Promise<string> {
  const text = (await readTextIfPresent(join(repository, changesetPath(id)))) ?? '';
  return text.replace(/^\s*---\n.*?\n---[ \t]*\n/s, '').trim();
}

function removalOf({ id }: Advisory): Edit[] {
  return [advisoryPath(id), changesetPath(id)].map((path) => ({ path, text: null }));
}

/** The changeset comes first: after a crash, an advisory without one could pass for a released one. */
function editsFor({ name, pending }: ReleaseState, advisory: Advisory, changesetText: string): Edit[] {
  return [
    { path: changesetPath(advisory.id), text: formatChangeset(name, changesetText) },
    { path: advisoryPath(advisory.id), text: formatJSON(advisory) },
    ...(pending !== undefined && pending.id !== advisory.id ? removalOf(pending) : []),
  ];
}

/** A severity that a maintainer chose stands, unless the latest update is graver. */
function nextSeverity(pending: Advisory | undefined, latest: readonly Change[], net: readonly Change[]): Severity {
  const { severity, roots = [] } = pending?.database_specific ?? {};
  const wasEdited = severity !== undefined && severity !== severityOf(roots);
  return wasEdited ? gravest([severity, severityOf(latest)]) : severityOf(net);
}

/** The changeset and the advisory for everything that has changed since the last release. */
export async function prepareRelease(repository: string, update: Update): Promise<Edit[]> {
  const state = await readReleaseState(repository);
  const { name, nextVersion: version, history, pending } = state;
  const { roots: earlierChanges = [], nss_version: earlierNSS = '' } = pending?.database_specific ?? {};
  const changes = combineChanges(earlierChanges, update.changes);
  if (changes.length === 0) return pending === undefined ? [] : removalOf(pending);

  const earlierNotes = releaseNotes(name, earlierNSS, earlierChanges);
  const notes = releaseNotes(name, update.nssVersion, changes);
  const { withdrawn: _, ...kept }: Partial<Advisory> = pending ?? {};
  const advisory: Advisory = {
    schema_version: '1.6.0',
    ...kept,
    id: advisoryId(version),
    modified: `${update.now.toISOString().slice(0, 10)}T00:00:00Z`,
    summary: summarize(changes),
    details: keepingAdditions(pending?.details ?? '', earlierNotes, notes),
    affected: affectedField(name, affectedVersions(history, { version, changes })),
    database_specific: {
      cwe_ids: [WEAKNESS],
      ...kept.database_specific,
      severity: nextSeverity(pending, update.changes, changes),
      nss_version: update.nssVersion,
      roots: changes,
    },
  };
  const changesetText = await readChangesetText(repository, (pending ?? advisory).id);
  return editsFor(state, advisory, keepingAdditions(changesetText, earlierNotes, notes));
}

/**
 * Dates the pending advisory, so that an update which takes it for unreleased, and removes it, conflicts with the
 * release in git. Corrects its fixed version too, if another release or a major changeset has overtaken it.
 */
export async function finishRelease(repository: string): Promise<Edit[]> {
  const state = await readReleaseState(repository);
  const { name, nextVersion, pending } = state;
  if (pending === undefined) return [];
  const dated = { ...pending, published: pending.modified };
  if (fixedVersion(pending) === nextVersion) return [{ path: advisoryPath(dated.id), text: formatJSON(dated) }];

  const intervals = intervalsOf(pending).map((interval, index, all) =>
    index === all.length - 1 ? { ...interval, fixed: nextVersion } : interval,
  );
  const advisory = { ...dated, id: advisoryId(nextVersion), affected: affectedField(name, intervals) };
  return editsFor(state, advisory, await readChangesetText(repository, pending.id));
}
