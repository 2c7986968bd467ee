import type { Constraint } from '../path/root.js';
import { formatSpan } from './clock.js';
import type { Entry, NodeVerdict, Report } from './report.js';
import { formatSaved } from './save.js';

function describeValidity({ notBefore, notAfter }: Entry, time: string): string {
  const span = formatSpan(Date.parse(notAfter) - Date.parse(time));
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

function indented(lines: readonly string[], width: number): string[] {
  return lines.map((line) => ' '.repeat(width) + line);
}

function describeNode({ version, trusted, code, message, difference, commands }: NodeVerdict): string[] {
  const verdict = trusted ? 'connects.' : `refuses: ${message === null ? code : `${message} (${code})`}`;
  return [
    `Node ${version} ${verdict}`,
    ...indented(difference === null ? [] : [difference, ...indented(commands, 2)], 2),
  ];
}

function describeVerdict({ error, host }: Report): string[] {
  if (error === null)
    return [host === null ? 'Trusted. No host name was checked: --host does that.' : `Trusted for ${host}.`];
  const { code, message, cure, commands } = error;
  return [`Not trusted: ${code}`, `Cause: ${message}`, `Cure:  ${cure}`, ...indented(commands, 9)];
}

export function formatReport(report: Report): string[] {
  const { target, time, unused, staple, crlite, online, warnings, node, saved } = report;
  const statuses = Object.entries({ 'Stapled OCSP response': staple, CRLite: crlite, 'Asked the CA': online });
  const remarks = [
    ...unused.map((entry) => `Not used: ${describeEntry(entry, time)}`),
    ...statuses.flatMap(([source, answer]) => (answer ? `${source}: ${answer.status} (${answer.detail})` : [])),
    ...warnings.map(({ message }) => `Warning: ${message}`),
    ...(node ? describeNode(node) : []),
  ];
  const sections = [
    [`${target} at ${time}`],
    drawTree(report),
    remarks,
    describeVerdict(report),
    saved ? formatSaved(saved) : [],
  ];
  return sections.filter((lines) => lines.length > 0).flatMap((lines, index) => (index === 0 ? lines : ['', ...lines]));
}
