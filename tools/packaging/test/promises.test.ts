import { promisesIn } from '../src/surface/promises.js';

const report = (types, flags = 'tool --json -h') =>
  `## @x/one\n\n\`\`\`ts\n${types}\n\`\`\`\n\n## tool\n\n\`\`\`text\n${flags}\n\`\`\`\n`;
const CODES = "export type Code = 'A' | 'B';";
const shapes = (first, second = first) => `export interface A {\n${first}\n}\n\nexport interface B {\n${second}\n}`;
const broken = (before, after) => [...promisesIn(before)].filter((promise) => !promisesIn(after).has(promise));

test('a new flag, code or member breaks no promise', () => {
  expect(
    broken(report(CODES), report("export type Code = 'Z'\n    | 'A'\n    | 'B'\n    | 'C';", 'tool --all --json -h')),
  ).toEqual([]);
  expect(broken(report(shapes('a: 1;')), report(shapes('a: 1;\nb?: 2;')))).toEqual([]);
});

test.each([
  ['tool --json', report(CODES), report(CODES, 'tool -h')],
  ["Code: 'B'", report(CODES), report("export type Code = 'A';")],
  ['@x/one exports Code', report(CODES), report(CODES.replace('export ', ''))],
  ['B: a: 1', report(shapes('a: 1;')), report(shapes('a: 1;', 'a: 2;'))],
])('the loss of "%s" is noticed', (promise, before, after) => {
  expect(broken(before, after)).toEqual([promise]);
});
