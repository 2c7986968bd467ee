import { X509Certificate } from 'node:crypto';
import { z } from 'zod';
import { gravest, type Severity } from '../release/severity.js';
import type { TrustList } from './certdata.js';
import { type Constraints, constraintsSchema, type Root, tightens } from './constraints.js';
import { sortedByLabel } from './snapshot.js';

/** What became of one root. `before` and `after` are its constraints, or null where it is not in the list. */
export const changeSchema = z.strictObject({
  label: z.string(),
  sha256: z.hash('sha256'),
  before: constraintsSchema.nullable(),
  after: constraintsSchema.nullable(),
  reason: z.enum(['distrusted', 'expired']).optional(),
});
export type Change = z.infer<typeof changeSchema>;

/** The kinds of change, gravest first. */
const SEVERITY_OF_KIND = {
  distrusted: 'high',
  removed: 'moderate',
  constrained: 'moderate',
  lapsed: 'moderate',
  expired: 'low',
  relaxed: 'low',
  added: 'low',
} as const satisfies Record<string, Severity>;
export type Kind = keyof typeof SEVERITY_OF_KIND;

/** Whether nothing of Mozilla's has changed, and the root's last day in the bundle has passed. */
function hasLapsed([before]: Constraints, [after, another]: Constraints): boolean {
  const isSameDate = before?.kind === 'distrust-after' && after?.kind === before.kind && after.date === before.date;
  return isSameDate && another === undefined && before.bundledUntil !== undefined && after.bundledUntil === undefined;
}

export function kindOf({ before, after, reason }: Change): Kind {
  if (before === null) return 'added';
  if (after === null) return reason ?? 'removed';
  if (hasLapsed(before, after)) return 'lapsed';
  return tightens(before, after) ? 'constrained' : 'relaxed';
}

/** Gravest kind first. */
export function groupedByKind(changes: readonly Change[]): [Kind, Change[]][] {
  return (Object.keys(SEVERITY_OF_KIND) as Kind[])
    .map((kind): [Kind, Change[]] => [kind, changes.filter((change) => kindOf(change) === kind)])
    .filter(([, group]) => group.length > 0);
}

export function severityOf(changes: readonly Change[]): Severity {
  return gravest(changes.map((change) => SEVERITY_OF_KIND[kindOf(change)]));
}

export function isSameTrust(a: Constraints | null, b: Constraints | null): boolean {
  return a === null || b === null ? a === b : !tightens(a, b) && !tightens(b, a);
}

/** NSS looks distrust up by issuer and serial number, so an entry need not carry a hash. */
function isDistrusted(root: Root, certificate: X509Certificate, { distrusted }: TrustList): boolean {
  const digits = (hex: string): string => hex.toLowerCase().replace(/^0+/, '');
  return distrusted.some(({ sha256, issuer, serialNumber }) => {
    if (sha256 === root.sha256) return true;
    const serial = Buffer.from(serialNumber).toString('hex', 2);
    return digits(serial) === digits(certificate.serialNumber) && certificate.raw.includes(Buffer.from(issuer));
  });
}

function reasonForRemoval(root: Root, next: TrustList, now: Date): Pick<Change, 'reason'> {
  const certificate = new X509Certificate(root.pem);
  if (isDistrusted(root, certificate, next)) return { reason: 'distrusted' };
  return new Date(certificate.validTo) < now ? { reason: 'expired' } : {};
}

/** A root is known by its SHA-256, so a new label or a new place in the list is no change. */
export function compareRoots(previous: readonly Root[], next: TrustList, now: Date): Change[] {
  const unmatched = new Map(previous.map((root) => [root.sha256, root]));
  const changes = next.roots.map(({ label, sha256, constraints }): Change => {
    const before = unmatched.get(sha256)?.constraints ?? null;
    unmatched.delete(sha256);
    return { label, sha256, before, after: constraints };
  });
  for (const root of unmatched.values()) {
    const { label, sha256, constraints } = root;
    changes.push({ label, sha256, before: constraints, after: null, ...reasonForRemoval(root, next, now) });
  }
  return sortedByLabel(changes.filter(({ before, after }) => !isSameTrust(before, after)));
}
