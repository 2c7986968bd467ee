import type { Constraint } from '../path/root.js';
import type { Entry, Report } from './report.js';

const DAY = 86_400_000;

function describeValidity({ notBefore, notAfter }: Entry, time: string): string {
  const days = Math.floor(Math.abs(Date.parse(notAfter) - Date.parse(time)) / DAY);
  const span = days === 0 ? 'less than a day' : `${days} ${days === 1 ? 'day' : 'days'}`;
  if (Date.parse(time) < Date.parse(notBefore)) return `NOT VALID until ${notBefore.slice(0, 10)}`;
  if (Date.parse(time) > Date.parse(notAfter)) return `EXPIRED ${notAfter.slice(0, 10)} (${span} ago)`;
  return `expires ${notAfter.slice(0, 10)} (in ${span})`;
}

function describeConstraint(constraint: Constraint): string {
  switch (constraint.kind) {
    case 'distrust-after':
      return `trusted only for certificates issued up to ${constraint.date}`;
    case 'permitted-dns-names':
      return `trusted only for names under ${constraint.names.join(', ')}`;
    case 'unknown':
      return `not trusted: it has the unknown constraint ${constraint.attribute}`;
  }
}

function describeEntry(entry: Entry, time: string): string {
  return `${entry.label}  [${entry.source}]  ${describeValidity(entry, time)}`;
}

function drawTree({ chain, missingIssuer, time }: Report): string[] {
  const nodes = chain.map((entry) => [describeEntry(entry, time), ...entry.constraints.map(describeConstraint)]);
  if (missingIssuer !== null) nodes.push([`${missingIssuer}  [missing]`]);
  return nodes.flatMap(([head, ...notes], depth) => [
    depth === 0 ? `${head}` : `${'   '.repeat(depth - 1)}└─ ${head}`,
    ...notes.map((note) => `${'   '.repeat(depth)}${note}`),
  ]);
}

function describeVerdict({ error, host }: Report): string[] {
  if (error !== null) return [`Not trusted: ${error.code}`, `Cause: ${error.message}`, `Cure:  ${error.cure}`];
  return [host === null ? 'Trusted. No host name was checked: --host does that.' : `Trusted for ${host}.`];
}

export function formatReport(report: Report): string[] {
  const { target, time, unused, staple } = report;
  const remarks = [
    ...unused.map((entry) => `Not used: ${describeEntry(entry, time)}`),
    ...(staple ? [`Stapled OCSP response: ${staple.status} (${staple.detail})`] : []),
  ];
  const sections = [[`${target} at ${time}`], drawTree(report), remarks, describeVerdict(report)];
  return sections.filter((lines) => lines.length > 0).flatMap((lines, index) => (index === 0 ? lines : ['', ...lines]));
}
