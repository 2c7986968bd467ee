// RFC 5280 §6.1.3 (b) and (c). Each CA's constraints are applied in turn, which comes to the same as their intersection.
import type { VerifyError } from '../../errors.js';
import type { NameConstraints } from '../../x509/extensions.js';
import { type Fields, isSelfIssued } from '../../x509/fields.js';
import { directoryName, formatGeneralName, type GeneralName } from '../../x509/general-name.js';
import { attributeValues, EMAIL_ADDRESS } from '../../x509/name.js';
import { quote } from '../../x509/printable.js';
import type { Budget } from '../budget.js';
import type { Context, Path } from '../context.js';
import { failure, named } from '../failure.js';
import { groupBy } from '../group.js';
import { FORMS } from './subtrees.js';

const SMTP_UTF8_MAILBOX = '1.3.6.1.5.5.7.8.9';

/** What it costs to check the syntax of one name or base, in comparisons. */
const PREPARATION_COST = 8;

export function checkNameConstraints({ chain }: Path, { budget }: Context): void {
  chain.forEach((authority, position) => {
    const constraints = authority.known.nameConstraints;
    if (constraints === undefined || position === 0) return;
    const subtrees = prepare(authority, constraints, budget);
    for (const certificate of constrainedAmong(chain.slice(0, position))) {
      for (const name of namesOf(certificate)) {
        const problem = breach(name, subtrees.get(formOf(name)), budget);
        if (problem === undefined) continue;
        const fact = `has the name ${quote(formatGeneralName(name))}, which ${problem} ${named(authority)}`;
        throw failure('ERR_NAME_CONSTRAINT', certificate, `${fact}. It must come from a CA that may issue for it.`);
      }
    }
  });
}

/** Self-issued intermediates are exempt. The leaf never is. */
export function constrainedAmong(below: readonly Fields[]): Fields[] {
  return below.filter((certificate, position) => position === 0 || !isSelfIssued(certificate));
}

/** Every name that a certificate vouches for, in its subject and its alternative names. */
function namesOf({ subject, known: { altNames = [] } }: Fields): GeneralName[] {
  const emails = attributeValues(subject, EMAIL_ADDRESS);
  // RFC 9598 §6 puts these under the constraints on email. We do not read them, so any such constraint refuses them.
  if (altNames.some(({ type, value }) => type === 'other' && value === SMTP_UTF8_MAILBOX))
    emails.push('SmtpUTF8Mailbox');
  return [
    ...(subject.key !== '' ? [directoryName(subject)] : []),
    ...emails.map((value) => ({ type: 'email' as const, value })),
    ...altNames,
  ];
}

interface Subtrees {
  readonly permitted: readonly string[];
  readonly excluded: readonly string[];
}

/** Each type of other name is a form of its own. */
function formOf({ type, value }: GeneralName): string {
  return type === 'other' ? value : type;
}

/** The bases of each form that is constrained. */
function prepare(authority: Fields, constraints: NameConstraints, budget: Budget): Map<string, Subtrees> {
  const { permitted, excluded, hasDistances } = constraints;
  const unusable = (what: string): VerifyError =>
    failure('ERR_NAME_CONSTRAINT', authority, `has ${what}, so nothing that it issues is trusted. Reissue it.`);
  if (hasDistances) throw unusable('a name constraint with a minimum or a maximum');
  budget.spend('comparisons', PREPARATION_COST * (permitted.length + excluded.length));
  const permittedByForm = groupBy(permitted, formOf);
  const excludedByForm = groupBy(excluded, formOf);
  const bases = (names: readonly GeneralName[] = []): string[] =>
    names.map((name) => {
      const form = FORMS[name.type];
      const base = form ? form.base(name.value) : name.value;
      if (base !== undefined) return base;
      throw unusable(`the malformed name constraint ${quote(formatGeneralName(name))}`);
    });
  const types = new Set([...permittedByForm.keys(), ...excludedByForm.keys()]);
  return new Map(
    Array.from(types, (type) => [
      type,
      { permitted: bases(permittedByForm.get(type)), excluded: bases(excludedByForm.get(type)) },
    ]),
  );
}

/** How a name breaks the constraints on its form, if it does. */
function breach({ type, value }: GeneralName, subtrees: Subtrees | undefined, budget: Budget): string | undefined {
  budget.spend('comparisons');
  if (subtrees === undefined) return undefined;
  const { permitted, excluded } = subtrees;
  budget.spend('comparisons', PREPARATION_COST + permitted.length + excluded.length);

  const form = FORMS[type];
  const name = form?.name(value);
  if (form === undefined || name === undefined) return 'cannot be compared with the name constraints of';
  if (excluded.some((base) => (form.overlaps ?? form.contains)(base, name))) return 'is excluded by';
  if (permitted.length > 0 && !permitted.some((base) => form.contains(base, name))) return 'is not permitted by';
  return undefined;
}
