import { UpdaterError } from '../errors.js';
import type { List } from '../list.js';
import { nameOf, originOf, readUpstream } from '../upstream.js';
import { keyOf } from './block.js';
import { type BlockChange, compareBlocks, isNew, sortedByBlock } from './changes.js';
import { parseDump } from './dump.js';
import { changesAsText, releaseNotes, summarize } from './notes.js';
import { BLOCKS_FOLDER, formatBlocks, readBlocks } from './snapshot.js';

function refuseOlderDump(current: string, next: string): void {
  if (Date.parse(next) >= Date.parse(current)) return;
  throw new UpdaterError(
    'ERR_OLDER_ONECRL',
    `The dump of ${next} is older than the snapshot's, of ${current}, and could lift blocks that Mozilla has since ` +
      'added. To go back on purpose, pass --allow-older.',
  );
}

export const ONECRL: List<BlockChange> = {
  id: 'onecrl',
  folder: BLOCKS_FOLDER,

  // There is no guard against mass removal: the list can halve in a day, and JSON that is cut off does not parse.
  async fetch(repository, options) {
    const { from, allowOlder } = options;
    const current = await readBlocks(repository);
    const { lastModified, records } = parseDump(await readUpstream(from, options), nameOf(from));
    if (!allowOlder) refuseOlderDump(current.source.lastModified, lastModified);
    const source = { origin: originOf(from, 'onecrl.json'), lastModified };
    return {
      edition: lastModified,
      changes: compareBlocks(current.blocks, records),
      snapshot: formatBlocks({ source, blocks: records.map(({ block }) => block) }),
    };
  },

  async readSnapshot(repository) {
    const { source, blocks } = await readBlocks(repository);
    return { edition: source.lastModified, content: blocks.map(keyOf).sort().join() };
  },

  keyOf: ({ block }) => keyOf(block),
  isSame: (one, other) => one === other,
  sorted: sortedByBlock,
  isAdvised: isNew,
  severityOf: (changes) => (changes.some(isNew) ? 'moderate' : 'low'),

  toRecord: ({ edition, previousVersion, changes }) => ({
    onecrl_modified: edition,
    previous_version: previousVersion,
    blocks: [...changes],
  }),
  fromRecord: ({ onecrl_modified: edition = '', previous_version: previousVersion = '1.0.0', blocks: changes }) =>
    changes && { edition, previousVersion, changes },

  upToDate: 'OneCRL is up to date.',
  titleFor: (edition) => `Update OneCRL to ${edition.slice(0, 10)}`,
  summarize,
  notes: releaseNotes,
  asText: changesAsText,
  asJSON: (changes) => ({
    onecrl: {
      added: changes.filter(isNew).map(({ block }) => block),
      removed: changes.filter((change) => !isNew(change)).map(({ block }) => block),
    },
  }),
};
