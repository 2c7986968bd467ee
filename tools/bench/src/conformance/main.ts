// pnpm conformance: how many cases of each public suite we and the peers get right.
import { hasShared } from '@x/test-pki';
import { type Case, type CaseOptions, type Corpus, loadCorpus, optionsFor } from '@x/test-pki/corpus';
import { type Validator, validators } from './validators.js';

const SUITES: readonly { title: string; corpus: Corpus; change?: Partial<CaseOptions> }[] = [
  { title: 'PKITS', corpus: 'pkits' },
  { title: 'BetterTLS sample', corpus: 'bettertls-sample' },
  { title: 'x509-limbo, strict', corpus: 'limbo' },
  { title: 'x509-limbo, not strict', corpus: 'limbo', change: { strict: false } },
];

async function score(validator: Validator, cases: readonly Case[], change?: Partial<CaseOptions>): Promise<string> {
  let right = 0;
  let validRefused = 0;
  for (const testcase of cases) {
    const isValid = testcase.expected_result === 'SUCCESS';
    if ((await validator(testcase, { ...optionsFor(testcase), ...change })) === isValid) right++;
    else if (isValid) validRefused++;
  }
  return `${right} (${validRefused})`;
}

if (!hasShared('corpus', 'conformance')) process.exit(2);

const contestants = await validators();
console.log('Cases with the right verdict, and in brackets the valid chains that were refused.\n');
console.log(`| Suite | Cases | ${[...contestants.keys()].join(' | ')} |\n|---|---|${'---|'.repeat(contestants.size)}`);
for (const { title, corpus, change } of SUITES) {
  const cases = loadCorpus(corpus);
  const scores: string[] = [];
  for (const validator of contestants.values()) scores.push(await score(validator, cases, change));
  console.log(`| ${title} | ${cases.length} | ${scores.join(' | ')} |`);
}
