import { printable } from '../text.js';
import { type Change, groupedByKind, severityOf } from './changes.js';
import { describeTerms } from './terms.js';

/** `constrained` is every root in both lists whose terms differ. With no change there is no severity. */
export function changesAsJSON(changes: readonly Change[]): object {
  const roots = (belongs: (change: Change) => boolean) =>
    changes.filter(belongs).map(({ label, sha256 }) => ({ label, sha256 }));
  return {
    added: roots(({ before }) => before === null),
    removed: roots(({ after }) => after === null),
    constrained: roots(({ before, after }) => before !== null && after !== null),
    severity: changes.length === 0 ? null : severityOf(changes),
  };
}

export function changesAsText(changes: readonly Change[]): string {
  if (changes.length === 0) return 'No change to the TLS roots.';
  const lines = groupedByKind(changes).flatMap(([kind, group]) =>
    group.map(({ label, sha256, after }) => {
      const terms = after?.length ? ` (${describeTerms(after, printable)})` : '';
      return `${kind.padEnd(12)}${sha256}  ${printable(label)}${terms}`;
    }),
  );
  return [...lines, `Severity: ${severityOf(changes)}`].join('\n');
}
