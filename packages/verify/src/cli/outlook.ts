// What will go wrong with a chain that is valid today.
import { TrustStore } from '../path/trust-store.js';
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
      message: `${quote(label)} expires on ${formatDay(notAfter)}, in ${formatSpan(+notAfter - +time)}: too soon for --expires-within.`,
    }));
}

function distrustAdvice(date: Date, leaf: Certificate, time: Date): string {
  if (leaf.notBefore > date)
    return 'Firefox refuses this certificate. It passes here only because you gave the root yourself.';
  const next = date > time ? 'Renew it before then, or move to another CA.' : 'Get the next one from another CA.';
  return `This certificate holds until it expires. ${next}`;
}

/** A root that the operator gives has no constraints here, but browsers keep to Mozilla's date all the same. */
function distrustDates(leaf: Certificate, root: Certificate, { roots, time }: Findings): Warning[] {
  const constraints = TrustStore.mozilla().constraintsOf(root) ?? roots.constraintsOf(root) ?? [];
  return constraints.flatMap((constraint) => {
    if (constraint.kind !== 'distrust-after') return [];
    const date = new Date(constraint.date);
    const when = `${formatDay(date)}${date > time ? ` (in ${formatSpan(+date - +time)})` : ''}`;
    const fact = `Mozilla distrusts what is issued under the root ${quote(root.label)} after ${when}.`;
    return { kind: 'distrust-date', message: `${fact} ${distrustAdvice(date, leaf, time)}` };
  });
}

export function outlookOf(findings: Findings, expiresWithin: number | undefined): Warning[] {
  const { chain = [], time } = findings;
  const [leaf, root] = [chain[0], chain.slice(1).at(-1)];
  return [
    ...(expiresWithin === undefined ? [] : expiries(chain, time, expiresWithin)),
    ...(leaf && root ? distrustDates(leaf, root, findings) : []),
  ];
}
