// What will go wrong with a chain that is valid today.
import type { Certificate } from '../x509/certificate.js';
import { quote } from '../x509/printable.js';
import { DAY, formatDay, formatSpan } from './clock.js';
import type { Findings } from './examine.js';
import type { Warning } from './setting.js';

function expiries(chain: readonly Certificate[], time: Date, days: number): Warning[] {
  return chain
    .filter(({ notAfter }) => +notAfter - +time <= days * DAY)
    .map(({ label, notAfter }) => ({
      kind: 'expires-soon',
      message: `${quote(label)} expires on ${formatDay(notAfter)}, in ${formatSpan(+notAfter - +time)}. Renew it.`,
    }));
}

/** The date limits when a leaf was issued, so it is the next certificate that fails, not this one. */
function distrustDates(root: Certificate, { roots, time }: Findings): Warning[] {
  return (roots.constraintsOf(root) ?? []).flatMap((constraint) => {
    if (constraint.kind !== 'distrust-after') return [];
    const date = new Date(constraint.date);
    const when = `${formatDay(date)}${date > time ? ` (in ${formatSpan(+date - +time)})` : ''}`;
    const fact = `Mozilla distrusts what is issued under the root ${quote(root.label)} after ${when}`;
    const cure = date > time ? 'Renew before then, or move to another CA' : 'Get the next one from another CA';
    return { kind: 'distrust-date', message: `${fact}. This certificate holds until it expires. ${cure}.` };
  });
}

export function outlookOf(findings: Findings, expiresWithin: number | undefined): Warning[] {
  const { chain = [], time } = findings;
  const root = chain.at(-1);
  return [
    ...(expiresWithin === undefined ? [] : expiries(chain, time, expiresWithin)),
    ...(root === undefined || chain.length === 1 ? [] : distrustDates(root, findings)),
  ];
}
