// The words of a changeset, an advisory and a report.
import type { Release } from '../list.js';
import { fullestSummary } from '../release/advisory.js';
import { codeSpan, quoted } from '../text.js';
import { type Block, partsOf } from './block.js';
import { type BlockChange, isNew } from './changes.js';
import { labelOf } from './label.js';

function counted(count: number, noun: string): string {
  return `${count} ${noun}${count === 1 ? '' : 's'}`;
}

/** `quote` makes text from outside safe for wherever the description goes. */
function describe(block: Block, quote: (text: string) => string): string {
  const [name, value] = partsOf(block);
  const [label, hex] = [quote(labelOf(name)), quote(Buffer.from(value, 'base64').toString('hex'))];
  return block.kind === 'issuer-serial' ? `serial number ${hex} from ${label}` : `${label} with the key SHA-256 ${hex}`;
}

function listItem({ block, bug }: BlockChange): string {
  const reason = bug === undefined ? '' : ` ([bug ${bug}](https://bugzilla.mozilla.org/show_bug.cgi?id=${bug}))`;
  return `- ${describe(block, codeSpan)}${reason}`;
}

function newBlocks(name: string, changes: readonly BlockChange[]): string[] {
  const verify = name.replace(/onecrl$/, 'verify');
  return [
    `**Blocked.** Firefox refuses a chain through any of these, and with this version so does \`${verify}\`, as ` +
      '`ERR_REVOKED`. A server that sends one needs a new chain. Where its CA has a certificate that is not ' +
      `blocked, the clients of \`${verify}\` and \`${verify}/register/full\` try to fetch that.`,
    changes.map(listItem).join('\n'),
  ];
}

export function releaseNotes(name: string, { edition, changes }: Release<BlockChange>): string {
  const added = changes.filter(isNew);
  const dropped = changes.length - added.length;
  const heading = `OneCRL as of ${edition.slice(0, 10)}`;
  return [
    ...(added.length > 0 ? [`${heading}: ${counted(added.length, 'new block')}.`, ...newBlocks(name, added)] : []),
    ...(dropped > 0
      ? [`${heading}: ${counted(dropped, 'record')} dropped, as those of expired certificates are.`]
      : []),
  ].join('\n\n');
}

/** Names as many of the CAs as fit. */
export function summarize(changes: readonly BlockChange[]): string {
  const labels = [...new Set(changes.map(({ block }) => quoted(labelOf(partsOf(block)[0]))))];
  const naming = (count: number): string => {
    const rest = count < labels.length ? [`${labels.length - count} more`] : [];
    const names = [...labels.slice(0, count), ...rest].join(', ');
    return `Outdated OneCRL: Mozilla added ${counted(changes.length, 'block')}, on certificates of ${names}`;
  };
  return fullestSummary(labels.length, naming);
}

export function changesAsText(changes: readonly BlockChange[]): string {
  if (changes.length === 0) return 'No change to OneCRL.';
  const lines = changes.filter(isNew).map(({ block }) => `blocked     ${describe(block, quoted)}`);
  const dropped = changes.length - lines.length;
  return [...lines, ...(dropped > 0 ? [`dropped     ${counted(dropped, 'record')}`] : [])].join('\n');
}
