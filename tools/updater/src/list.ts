// The bot keeps two of Mozilla's lists, each in a package of its own. This is all that it needs to know of one.
import type { DownloadOptions } from './download.js';
import type { Advisory } from './release/advisory.js';
import type { Severity } from './release/severity.js';

/** What became of one entry of a list. Null means that it is not in the list. */
export interface Change {
  readonly before: unknown;
  readonly after: unknown;
}

/** What an advisory records of its release. */
export interface Release<C extends Change> {
  /** Mozilla's own version of the list. */
  readonly edition: string;
  /** The package's version before these changes. */
  readonly previousVersion: string;
  readonly changes: readonly C[];
}

export interface UpdateOptions extends DownloadOptions {
  /** Where the list is read. */
  readonly from: URL;
  readonly now: Date;
  readonly nssVersion?: string;
  readonly allowOlder?: boolean;
  readonly allowMassRemoval?: boolean;
}

/** The list as it is upstream. */
export interface Revision<C extends Change> {
  readonly edition: string;
  readonly changes: readonly C[];
  /** The text of the new snapshot. */
  readonly snapshot: string;
}

export interface List<C extends Change = Change> {
  /** Names its branch, changesets and advisories. */
  readonly id: string;
  /** The folder of its package. */
  readonly folder: string;

  /** Throws if upstream's file is bad, or if a person must look before it takes the place of the snapshot. */
  fetch(repository: string, options: UpdateOptions): Promise<Revision<C>>;
  /** Two snapshots have the same `content` if there is no change between them. */
  readSnapshot(repository: string): Promise<{ readonly edition: string; readonly content: string }>;

  keyOf(change: C): string;
  isSame(one: C['before'], other: C['before']): boolean;
  sorted(changes: readonly C[]): C[];
  /** Whether the change leaves earlier versions wrong in a way that their users should be told of. */
  isAdvised(change: C): boolean;
  severityOf(changes: readonly C[]): Severity;

  /** The fields of an advisory's `database_specific`, and the way back. */
  toRecord(release: Release<C>): Partial<Advisory['database_specific']>;
  fromRecord(record: Advisory['database_specific']): Release<C> | undefined;

  readonly upToDate: string;
  titleFor(edition: string): string;
  /** The one line that `npm audit` shows. */
  summarize(changes: readonly C[]): string;
  /** Markdown that says what the changes mean for a user of the package `name`. */
  notes(name: string, release: Release<C>): string;
  asText(changes: readonly C[]): string;
  asJSON(changes: readonly C[]): object;
}

export function snapshotPath({ folder }: Pick<List, 'folder'>): string {
  return `${folder}/snapshot.json`;
}
