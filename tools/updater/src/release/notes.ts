// The words of a changeset and an advisory.
import { type Change, groupedByKind, type Kind } from '../roots/changes.js';
import { describeConstraints } from '../roots/constraints.js';
import { codeSpan, quoted } from '../text.js';
import { MAX_SUMMARY_LENGTH } from './advisory.js';

const VERBS: Record<Kind, string> = {
  distrusted: 'distrusted',
  removed: 'removed',
  constrained: 'constrained',
  expired: 'removed as expired',
  relaxed: 'relaxed its constraints on',
  added: 'added',
};

function meanings(name: string): Record<Kind, string> {
  const verify = name.replace(/fallback$/, 'verify');
  return {
    distrusted:
      '**Distrusted.** Mozilla has not only removed these roots but marked them as never to be trusted. Earlier ' +
      'versions accept the certificates that they vouch for, so update now.',
    removed:
      '**Removed.** Mozilla no longer trusts these roots for TLS servers. A server whose only chain ends at one of ' +
      'them will be refused, and needs a new certificate. To keep such a root, put it in `NODE_EXTRA_CA_CERTS`.',
    constrained:
      '**Constrained.** Mozilla now trusts these roots only within the limits below. PEM cannot carry a limit, so a ' +
      `newly constrained root leaves \`PEMRoots()\`, \`roots.pem\` and \`${name}/register\`, and the servers under ` +
      `it will be refused. To keep it with its limits enforced, use \`${verify}/register\`. To keep it without ` +
      'them, use `PEMRoots({ includeConstrained: true })` or `x-fallback --include-constrained`, or put it in ' +
      '`NODE_EXTRA_CA_CERTS`.',
    expired: '**Removed, and expired.** These roots were past their end date, so working servers should not notice.',
    relaxed:
      '**Relaxed.** Mozilla has eased its limits on these roots. One that has none left returns to `PEMRoots()`.',
    added:
      '**Added.** Earlier versions refuse a server whose only chain ends at one of these roots. One that comes with ' +
      'limits stays out of `PEMRoots()`.',
  };
}

function listItem({ label, sha256, before, after }: Change): string {
  const hasTerms = after !== null && (before !== null || after.length > 0);
  const terms = hasTerms ? `: trusted ${describeConstraints(after, codeSpan)}` : '';
  return `- ${codeSpan(label)} (SHA-256 \`${sha256}\`)${terms}`;
}

/** Such as "3 removed, 8 constrained". */
function tally(changes: readonly Change[]): string {
  return groupedByKind(changes)
    .map(([kind, group]) => `${group.length} ${kind}`)
    .join(', ');
}

/** Markdown that names each root, and says what its change means for a user of the package `name`. */
export function releaseNotes(name: string, nssVersion: string, changes: readonly Change[]): string {
  const sections = groupedByKind(changes).map(
    ([kind, group]) => `${meanings(name)[kind]}\n\n${group.map(listItem).join('\n')}`,
  );
  return [`Mozilla's roots as of NSS ${nssVersion}: ${tally(changes)}.`, ...sections].join('\n\n');
}

/** The one line that `npm audit` shows. It names as many roots as fit, gravest first. */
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
  let count = Math.min(changes.length, MAX_SUMMARY_LENGTH);
  while (naming(count).length > MAX_SUMMARY_LENGTH) count--;
  return naming(count);
}

/** The new notes, under whatever lines a maintainer had added to the bot's earlier ones. */
export function keepingAdditions(current: string, earlierNotes: string, notes: string): string {
  const generated = new Set(`${earlierNotes}\n${notes}`.split('\n'));
  const additions = current
    .split('\n')
    .filter((line) => line === '' || !generated.has(line))
    .join('\n')
    .replace(/\n{3,}/g, '\n\n');
  return `${additions.trim()}\n\n${notes}`.trim();
}
