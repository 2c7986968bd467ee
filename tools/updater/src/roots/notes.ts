// The words of a changeset and an advisory.
import type { Release } from '../list.js';
import { fullestSummary } from '../release/advisory.js';
import { codeSpan, quoted } from '../text.js';
import { isBundled } from './bundle.js';
import { type Change, groupedByKind, type Kind, kindOf } from './changes.js';
import { describeTerms } from './terms.js';

const VERBS: Record<Kind, string> = {
  distrusted: 'distrusted',
  removed: 'removed',
  constrained: 'constrained',
  lapsed: 'has stopped accepting certificates under',
  expired: 'removed as expired',
  relaxed: 'relaxed its constraints on',
  added: 'added',
};

function meanings(name: string): Record<Kind, string> {
  const enforcer = `\`${name.replace(/fallback$/, 'verify')}/register\``;
  const bundle = `\`PEMRoots()\`, \`roots.pem\` and \`${name}/register\``;
  return {
    distrusted:
      '**Distrusted.** Mozilla has not only removed these roots but marked them as never to be trusted. Earlier ' +
      'versions accept the certificates that they vouch for, so update now.',
    removed:
      '**Removed.** Mozilla no longer trusts these roots for TLS servers. A server whose only chain ends at one of ' +
      'them will be refused, and needs a new certificate.',
    constrained:
      `**Constrained.** Mozilla now trusts these roots only within the limits below, which ${enforcer} enforces ` +
      `exactly, a last date of issue included. PEM cannot carry a limit. So ${bundle} keep a dated root, with no ` +
      'limit, until the last certificate that Mozilla accepts can have expired, and drop any other constrained ' +
      'root at once. `includeConstrained: false` drops them all now.',
    lapsed:
      `**Lapsed.** Every certificate that Mozilla accepts under these roots has expired, so they leave ${bundle}. ` +
      `Earlier versions accept later certificates, which Firefox refuses. ${enforcer} enforces the last date of ` +
      'issue, as before.',
    expired: '**Removed, and expired.** These roots were past their end date, so working servers should not notice.',
    relaxed:
      '**Relaxed.** Mozilla has eased its limits on these roots. One that has none left returns to `PEMRoots()`. ' +
      `${enforcer} enforces those that remain.`,
    added:
      '**Added.** Earlier versions refuse a server whose only chain ends at one of these roots. If one comes with ' +
      `limits, ${enforcer} enforces them.`,
  };
}

function listItem({ label, sha256, before, after }: Change): string {
  const hasTerms = after !== null && (before !== null || after.length > 0);
  const terms = hasTerms ? `: trusted ${describeTerms(after, codeSpan)}` : '';
  return `- ${codeSpan(label)} (SHA-256 \`${sha256}\`)${terms}`;
}

/** Such as "3 removed, 8 constrained". */
function tally(changes: readonly Change[]): string {
  return groupedByKind(changes)
    .map(([kind, group]) => `${group.length} ${kind}`)
    .join(', ');
}

/** Nobody is told how to keep a root that is distrusted, and one that has expired is of no use. */
function isWorthKeeping(change: Change): boolean {
  const { before, after } = change;
  if (after === null) return kindOf(change) === 'removed';
  return before !== null && isBundled(before) && !isBundled(after);
}

/** Every earlier version has `roots()`. The rehearsal does what this says, word for word. */
function remedy(name: string, previousVersion: string, { sha256 }: Change): string[] {
  const find = `require('./old-roots/node_modules/${name}').roots().find((root) => root.sha256 === '${sha256}').pem`;
  return [
    '**To keep a root that has left,** until its servers have new certificates, take it from the version before. ' +
      'Put in the SHA-256 of the one that you need:',
    `\`\`\`sh\nnpm install --prefix old-roots --no-audit ${name}@${previousVersion}\nnode -p "${find}" >> kept-roots.pem\n\`\`\``,
    'Under a `register`, set `NODE_EXTRA_CA_CERTS=kept-roots.pem`. That does nothing where you pass `ca`: there, ' +
      "write `ca: [PEMRoots(), fs.readFileSync('kept-roots.pem')]`. If you use a copy of `roots.pem`, append the " +
      'file to it.',
  ];
}

export function releaseNotes(name: string, { edition, previousVersion, changes }: Release<Change>): string {
  const sections = groupedByKind(changes).map(
    ([kind, group]) => `${meanings(name)[kind]}\n\n${group.map(listItem).join('\n')}`,
  );
  const gone = changes.find(isWorthKeeping);
  return [
    `Mozilla's roots as of NSS ${edition}: ${tally(changes)}.`,
    ...sections,
    ...(gone === undefined ? [] : remedy(name, previousVersion, gone)),
  ].join('\n\n');
}

/** Names as many roots as fit, gravest first. */
export function summarize(changes: readonly Change[]): string {
  const groups = groupedByKind(changes);
  const naming = (count: number): string => {
    const named = new Set(groups.flatMap(([, group]) => group).slice(0, count));
    const clauses = groups.map(([kind, group]) => {
      const labels = group.filter((change) => named.has(change)).map((change) => quoted(change.label));
      const rest = group.length - labels.length;
      if (labels.length === 0) return `${VERBS[kind]} ${rest} ${rest === 1 ? 'root' : 'roots'}`;
      return `${VERBS[kind]} ${labels.join(', ')}${rest > 0 ? ` and ${rest} more` : ''}`;
    });
    return `Outdated root certificates: Mozilla ${clauses.join('; ')}`;
  };
  return fullestSummary(changes.length, naming);
}
