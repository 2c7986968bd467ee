// Many targets: a few at a time, and a table at the end.
import { messageOf } from '../x509/message.js';
import { formatTime } from '../x509/printable.js';
import { timeOf } from './clock.js';
import { formatReport } from './format.js';
import { withProgress } from './output.js';
import { hasPassed, type Report, reportOn } from './report.js';
import type { Setting } from './setting.js';
import { nameOfTarget, type Target } from './targets.js';

const AT_A_TIME = 6;

/** A target that gave nothing to judge. It has the fields that a program would look at first in a report. */
export interface Unchecked extends Pick<Report, 'target' | 'time'> {
  readonly trusted: false;
  readonly error: { readonly code: 'ERR_NOT_CHECKED'; readonly message: string };
}

export type Outcome = Report | Unchecked;

async function outcomeOf(target: Target, setting: Setting): Promise<Outcome> {
  try {
    return await reportOn(target, setting);
  } catch (failure) {
    const error = { code: 'ERR_NOT_CHECKED', message: messageOf(failure) } as const;
    return { target: nameOfTarget(target), time: formatTime(+timeOf(setting.check)), trusted: false, error };
  }
}

/** The outcomes are in the order of the targets. */
export function survey(targets: readonly Target[], setting: Setting): Promise<Outcome[]> {
  return withProgress(async (show) => {
    const outcomes: Outcome[] = [];
    const queue = targets.entries();
    let done = 0;
    const work = async (): Promise<void> => {
      for (const [index, target] of queue) {
        outcomes[index] = await outcomeOf(target, setting);
        show(`Checked ${++done} of ${targets.length}: ${nameOfTarget(target)}`);
      }
    };
    show(`Checked 0 of ${targets.length}`);
    await Promise.all(Array.from({ length: AT_A_TIME }, work));
    return outcomes;
  });
}

/** A bad verdict outranks a target that could not be checked. */
export function exitStatusOf(outcomes: readonly Outcome[]): number {
  if (outcomes.some((outcome) => 'chain' in outcome && !hasPassed(outcome))) return 1;
  return outcomes.every((outcome) => 'chain' in outcome) ? 0 : 2;
}

function rowOf(outcome: Outcome): string[] {
  if (!('chain' in outcome)) return [outcome.target, 'not checked', '-', '-'];
  const { target, error, node, chain } = outcome;
  const verdict = error?.code ?? (hasPassed(outcome) ? 'trusted' : 'expires soon');
  const [firstToExpire = '-'] = chain.map(({ notAfter }) => notAfter.slice(0, 10)).sort();
  return [target, verdict, node === null ? '-' : node.trusted ? 'connects' : 'refuses', firstToExpire];
}

function drawTable(outcomes: readonly Outcome[]): string[] {
  const head = ['TARGET', 'VERDICT', 'NODE', 'EXPIRES'];
  const rows = [head, ...outcomes.map(rowOf)];
  const widths = head.map((_, column) => rows.reduce((most, row) => Math.max(most, row[column]?.length ?? 0), 0));
  const drawRow = (row: string[]): string => row.map((cell, column) => cell.padEnd(widths[column] ?? 0)).join('  ');
  return rows.map((row) => drawRow(row).trimEnd());
}

/** Only what needs attention is told in full, and what holds for every target is told once. */
export function formatSurvey(outcomes: readonly Outcome[], setting: Setting): string[] {
  const details = outcomes.flatMap((outcome) => {
    if (!('chain' in outcome)) return [outcome.error.message, ''];
    const warnings = outcome.warnings.filter((warning) => !setting.warnings.includes(warning));
    const isWell = outcome.trusted && outcome.node?.trusted !== false && outcome.online?.status !== 'unknown';
    return isWell && warnings.length === 0 ? [] : [...formatReport({ ...outcome, warnings }), ''];
  });
  const remarks = [`CRLite: ${setting.cache.state}`, ...setting.warnings.map(({ message }) => `Warning: ${message}`)];
  return [...details, ...remarks, '', ...drawTable(outcomes)];
}
