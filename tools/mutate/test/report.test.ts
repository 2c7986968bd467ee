import { reportOn } from '../src/report.js';

const mutant = (id, code) => ({ id, file: 'a.ts', line: 10 + id, within: 'f', code, becomes: 'true' });
const listed = (code) => ({ file: 'a.ts', within: 'f', code, becomes: 'true', reason: 'Why.' });
const mutants = [mutant(0, 'a'), mutant(1, 'b'), mutant(2, 'c'), mutant(3, 'd')];
const fates = new Map(['killed', 'timed out', 'survived', 'survived'].entries());

test('a survivor is a problem unless it is listed', () => {
  expect(reportOn(mutants, fates, [listed('c')])).toEqual({
    problems: ['packages/verify/src/a.ts:13 in f: d → true'],
    summary: '4 mutants: 2 killed (1 by the time limit), 1 listed as equivalent, 1 survived.',
  });
});

test.each([
  ['a mutant that was killed', mutants, 'a'],
  ['code that is gone', mutants, 'z'],
  ['two survivors at once', mutants.with(3, mutant(3, 'c')), 'c'],
])('an entry for %s is a problem', (_, all, code) => {
  expect(reportOn(all, fates, [listed(code)]).problems).toContain(
    `Listed as equivalent, but not exactly one survivor: a.ts in f: ${code} → true`,
  );
});
