import { type Change, groupedByKind, severityOf } from '../roots/changes.js';
import { describeConstraints } from '../roots/constraints.js';
import { printable } from '../text.js';

/** `constrained` is every root in both lists whose constraints differ. With no change there is no severity. */
export function changesAsJSON(changes: readonly Change[]): string {
  const roots = (belongs: (change: Change) => boolean) =>
    changes.filter(belongs).map(({ label, sha256 }) => ({ label, sha256 }));
  const report = {
    added: roots(({ before }) => before === null),
    removed: roots(({ after }) => after === null),
    constrained: roots(({ before, after }) => before !== null && after !== null),
    severity: changes.length === 0 ? null : severityOf(changes),
  };
  // JSON.stringify leaves some of the characters that a terminal acts on.
  const escaped = (unit: string): string => `\\u${unit.charCodeAt(0).toString(16).padStart(4, '0')}`;
  return JSON.stringify(report, null, 2).replace(/[\u007f-\uffff]/g, escaped);
}

export function changesAsText(changes: readonly Change[]): string {
  if (changes.length === 0) return 'No change to the TLS roots.';
  const lines = groupedByKind(changes).flatMap(([kind, group]) =>
    group.map(({ label, sha256, after }) => {
      const terms = after?.length ? ` (${describeConstraints(after, printable)})` : '';
      return `${kind.padEnd(12)}${sha256}  ${printable(label)}${terms}`;
    }),
  );
  return [...lines, `Severity: ${severityOf(changes)}`].join('\n');
}
