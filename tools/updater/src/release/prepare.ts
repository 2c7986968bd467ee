// A release has one advisory, and one changeset that goes with it, however many updates went into it.
import { join } from 'node:path';
import { type Edit, formatJSON, readTextIfPresent } from '../files.js';
import type { Change, List, Release, Revision } from '../list.js';
import { keepingAdditions } from './additions.js';
import { type Advisory, advisoryPath, affectedField, fixedVersion, intervalsOf } from './advisory.js';
import { affectedVersions } from './affected.js';
import { gravest, type Severity } from './severity.js';
import { advisoryId, changesetPath, type ReleaseState, readReleaseState } from './state.js';

/** Insufficient verification of data authenticity. */
const WEAKNESS = 'CWE-345';

/** Always minor, which `^` ranges and `npm audit fix` take. */
function changeset(id: string, name: string, notes: string): Edit {
  return { path: changesetPath(id), text: `---\n"${name}": minor\n---\n\n${notes}\n` };
}

async function readChangesetText(repository: string, id: string): Promise<string> {
  const text = (await readTextIfPresent(join(repository, changesetPath(id)))) ?? '';
  return text.replace(/^\s*---\n.*?\n---[ \t]*\n/s, '').trim();
}

function removalOf({ id }: Advisory): Edit[] {
  return [advisoryPath(id), changesetPath(id)].map((path) => ({ path, text: null }));
}

/** The changeset comes first: after a crash, an advisory without one could pass for a released one. */
function editsFor({ name, pending }: ReleaseState<Change>, advisory: Advisory, changesetText: string): Edit[] {
  return [
    changeset(advisory.id, name, changesetText),
    { path: advisoryPath(advisory.id), text: formatJSON(advisory) },
    ...(pending !== undefined && pending.advisory.id !== advisory.id ? removalOf(pending.advisory) : []),
  ];
}

/** The net effect of one update after another. What the second undoes drops out. */
function combine<C extends Change>(list: List<C>, first: readonly C[], second: readonly C[]): C[] {
  const net = new Map(first.map((change) => [list.keyOf(change), change]));
  for (const change of second) {
    const key = list.keyOf(change);
    net.set(key, { ...change, before: (net.get(key) ?? change).before });
  }
  return list.sorted([...net.values()].filter(({ before, after }) => !list.isSame(before, after)));
}

/** One list, on its way to a release. */
interface Preparation<C extends Change> {
  readonly repository: string;
  readonly list: List<C>;
  readonly state: ReleaseState<C>;
  readonly latest: readonly C[];
  readonly now: Date;
}

/** A severity that a maintainer chose stands, unless the latest update is graver. */
function nextSeverity<C extends Change>({ list, state, latest }: Preparation<C>, net: readonly C[]): Severity {
  const chosen = state.pending?.advisory.database_specific.severity;
  const wasEdited = chosen !== undefined && chosen !== list.severityOf(state.pending?.release.changes ?? []);
  return wasEdited ? gravest([chosen, list.severityOf(latest)]) : list.severityOf(net);
}

async function advised<C extends Change>(preparation: Preparation<C>, release: Release<C>): Promise<Edit[]> {
  const { repository, list, state, now } = preparation;
  const { name, nextVersion: version, history, pending } = state;
  const { changes } = release;
  if (changes.length === 0) return pending === undefined ? [] : removalOf(pending.advisory);

  const earlierNotes = pending === undefined ? '' : list.notes(name, pending.release);
  const notes = list.notes(name, release);
  const { withdrawn: _, ...kept }: Partial<Advisory> = pending?.advisory ?? {};
  const advisory: Advisory = {
    schema_version: '1.6.0',
    ...kept,
    id: advisoryId(list, version),
    modified: `${now.toISOString().slice(0, 10)}T00:00:00Z`,
    summary: list.summarize(changes),
    details: keepingAdditions(kept.details ?? '', earlierNotes, notes),
    affected: affectedField(name, affectedVersions(list, history, { version, changes })),
    database_specific: {
      cwe_ids: [WEAKNESS],
      ...kept.database_specific,
      severity: nextSeverity(preparation, changes),
      ...list.toRecord(release),
    },
  };
  const changesetText = await readChangesetText(repository, kept.id ?? advisory.id);
  return editsFor(state, advisory, keepingAdditions(changesetText, earlierNotes, notes));
}

/** These have a changeset of their own, so that they are still released if the advisory's changes are undone. */
async function unadvised<C extends Change>(preparation: Preparation<C>, release: Release<C>): Promise<Edit[]> {
  const { repository, list, state } = preparation;
  if (release.changes.length === 0) return [];
  const id = `${advisoryId(list, state.nextVersion)}-unadvised`;
  const notes = keepingAdditions(await readChangesetText(repository, id), '', list.notes(state.name, release));
  return [changeset(id, state.name, notes)];
}

/** The changesets and the advisory for everything that has changed since the last release. */
export async function prepareRelease<C extends Change>(
  repository: string,
  list: List<C>,
  { edition, changes: latest }: Revision<C>,
  now: Date,
): Promise<Edit[]> {
  const state = await readReleaseState(repository, list);
  const { changes: earlier = [], previousVersion = state.version } = state.pending?.release ?? {};
  const net = combine(list, earlier, latest);
  const preparation = { repository, list, state, latest, now };
  const releaseOf = (isAdvised: boolean): Release<C> => {
    return { edition, previousVersion, changes: net.filter((change) => list.isAdvised(change) === isAdvised) };
  };
  return [...(await unadvised(preparation, releaseOf(false))), ...(await advised(preparation, releaseOf(true)))];
}

/**
 * Dates the pending advisory, so that an update which takes it for unreleased, and removes it, conflicts with the
 * release in git. Corrects its fixed version too, if another release or a major changeset has overtaken it.
 */
export async function finishRelease(repository: string, list: List): Promise<Edit[]> {
  const state = await readReleaseState(repository, list);
  const { name, nextVersion } = state;
  const pending = state.pending?.advisory;
  if (pending === undefined) return [];
  const dated = { ...pending, published: pending.modified };
  if (fixedVersion(pending) === nextVersion) return [{ path: advisoryPath(dated.id), text: formatJSON(dated) }];

  const intervals = intervalsOf(pending).map((interval, index, all) =>
    index === all.length - 1 ? { ...interval, fixed: nextVersion } : interval,
  );
  const advisory = { ...dated, id: advisoryId(list, nextVersion), affected: affectedField(name, intervals) };
  return editsFor(state, advisory, await readChangesetText(repository, pending.id));
}
