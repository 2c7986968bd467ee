import type { Facts } from './facts.js';
import { readFacts } from './record.js';
import { SEALED } from './settings.js';
import { start } from './start.js';
import { state } from './state.js';

/** What the operator can do about a file that Node may read and we may not. */
export function sealedFileAdvice(): string {
  const file = `${JSON.stringify(start().extraPath)}, of NODE_EXTRA_CA_CERTS`;
  return `This Node cannot list the roots of ${file}, and we cannot read it. Make it a regular file that --allow-fs-read covers.`;
}

function warningOf({ fileProblem, hasValidator, bundle }: Facts, isInstalling: boolean): string | undefined {
  if (fileProblem?.isToldByNode === false) return fileProblem.message;
  if (!isInstalling || hasValidator || start().extraContents !== SEALED) return undefined;
  const result = bundle === undefined ? "Mozilla's roots were not installed." : "The operator's roots were dropped.";
  return `${result} ${sealedFileAdvice()}`;
}

/** Says once in a thread what is amiss with the operator's file, unless Node has said it. */
export function warnOfFile(isInstalling: boolean): void {
  const shared = state();
  const message = shared.hasWarned ? undefined : warningOf(readFacts(), isInstalling);
  if (message === undefined) return;
  shared.hasWarned = true;
  process.emitWarning(message, { code: 'OPERATOR_ROOTS' });
}
