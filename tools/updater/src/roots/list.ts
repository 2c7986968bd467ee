import type { List } from '../list.js';
import { originOf } from '../upstream.js';
import { withBundleDays } from './bundle.js';
import { readNSSVersion, readTrustList } from './certdata.js';
import { type Change, compareRoots, isSameTrust, severityOf } from './changes.js';
import { checkUpdate } from './guards.js';
import { releaseNotes, summarize } from './notes.js';
import { changesAsJSON, changesAsText } from './report.js';
import { formatSnapshot, ROOTS_FOLDER, readSnapshot, sortedByLabel } from './snapshot.js';

export const ROOTS: List<Change> = {
  id: 'roots',
  folder: ROOTS_FOLDER,

  async fetch(repository, options) {
    const { from, now } = options;
    const current = await readSnapshot(repository);
    const { roots: listed, distrusted } = await readTrustList(from, options);
    const nssVersion = options.nssVersion ?? (await readNSSVersion(from, options));
    const roots = withBundleDays(current.roots, listed, now);
    const next = { source: { nssVersion, origin: originOf(from, 'certdata.txt') }, roots };
    checkUpdate(current, next, options);
    const changes = compareRoots(current.roots, { roots, distrusted }, now);
    return { edition: nssVersion, changes, snapshot: formatSnapshot(next) };
  },

  async readSnapshot(repository) {
    const { source, roots } = await readSnapshot(repository);
    const terms = roots.map(({ sha256, constraints }) => JSON.stringify([sha256, constraints]));
    return { edition: source.nssVersion, content: terms.sort().join() };
  },

  keyOf: ({ sha256 }) => sha256,
  isSame: isSameTrust,
  sorted: sortedByLabel,
  isAdvised: () => true,
  severityOf,

  toRecord: ({ edition, previousVersion, changes }) => ({
    nss_version: edition,
    previous_version: previousVersion,
    roots: [...changes],
  }),
  fromRecord: ({ nss_version: edition = '', previous_version: previousVersion = '1.0.0', roots: changes }) =>
    changes && { edition, previousVersion, changes },

  upToDate: 'The roots are up to date.',
  titleFor: (edition) => `Update the roots to NSS ${edition}`,
  summarize,
  notes: releaseNotes,
  asText: changesAsText,
  asJSON: changesAsJSON,
};
