import { transformSync } from '@swc/core';
import { findChecks } from '../src/checks.js';
import { instrument } from '../src/instrument.js';
import { Switch } from '../src/switch.js';

const SOURCE = `// §6.1 — text of several bytes a character: 😀
function judge(n: number, warnings: string[]): string {
  if (n < 0 || (n > 5 && n !== 7)) throw new Error('é');
  else warnings.push('ü');
  checkEven(n);
  return 'ok';
}
function checkEven(n: number): void { n % 2 === 0 ? n : (null as never)['odd']; }`;

const mutants = findChecks(SOURCE, true).map((check, id) => ({ ...check, id, file: 'judge.ts' }));
const { code } = transformSync(instrument(SOURCE, mutants), { jsc: { parser: { syntax: 'typescript' } } });
const describeMutant = ({ line, code, becomes }) => `${line}: ${code} → ${becomes}`;

function run(n, active) {
  const $switch = Object.assign(new Switch(), { active });
  const warnings = [];
  try {
    return { $switch, result: new Function('$switch', `${code}; return judge`)($switch)(n, warnings) + warnings };
  } catch (error) {
    return { $switch, result: error.name };
  }
}

test('outside the rules, only throws and calls are checks', () => {
  expect(findChecks(SOURCE, false).map(describeMutant)).toEqual([
    "3: throw new Error('é'); → skipped",
    "4: warnings.push('ü'); → skipped",
    '5: checkEven(n) → undefined',
  ]);
  expect(new Set(mutants.map(({ within }) => within))).toEqual(new Set(['judge']));
});

test('each mutant switches off its own check and no other', () => {
  const behaviour = (id) => [-2, 2, 6, 7].map((n) => run(n, id).result).join(' ');
  expect(behaviour(undefined)).toBe('Error okü Error TypeError');
  expect(Object.fromEntries(mutants.map((mutant) => [describeMutant(mutant), behaviour(mutant.id)]))).toEqual({
    '3: n < 0 || (n > 5 && n !== 7) → true': 'Error Error Error Error',
    '3: n < 0 || (n > 5 && n !== 7) → false': 'okü okü okü TypeError',
    '3: n < 0 → false': 'okü okü Error TypeError',
    '3: (n > 5 && n !== 7) → false': 'Error okü okü TypeError',
    '3: n > 5 → true': 'Error Error Error TypeError',
    '3: n !== 7 → true': 'Error okü Error Error',
    "3: throw new Error('é'); → skipped": 'ok okü ok TypeError',
    "4: warnings.push('ü'); → skipped": 'Error ok Error TypeError',
    '5: checkEven(n) → undefined': 'Error okü Error okü',
  });
});

test('a refusal that is not thrown is a check, and so is one that is awaited', async () => {
  const source = `async function gate(socket, reject, checkPeer, peer) {
    socket.destroy();
    socket.destroy('late');
    reject('bad');
    checkPeer(await peer);
  }`;
  const found = findChecks(source, false).map((check, id) => ({ ...check, id, file: 'gate.ts' }));
  const callsUnder = async (active, $switch = new Switch()) => {
    const calls = [];
    const note = (what) => void calls.push(what ?? 'closed');
    const gate = new Function('$switch', `${instrument(source, found)}; return gate`);
    await gate(Object.assign($switch, { active }))({ destroy: note }, note, note, Promise.resolve('peer'));
    return calls.join(' ');
  };
  expect(await Promise.all([undefined, ...found.keys()].map((id) => callsUnder(id)))).toEqual([
    'closed late bad peer',
    'closed bad peer',
    'closed late peer',
    'closed late bad',
  ]);

  // They return nothing either way, and yet they make a difference.
  const $switch = new Switch();
  await callsUnder(undefined, $switch);
  expect([...$switch.reached]).toEqual([0, 1, 2]);
});

test.each([-2, 2, 6])('the mutants that %d reaches are those that change its result', (n) => {
  const { $switch, result } = run(n);
  const changing = mutants.filter(({ id }) => run(n, id).result !== result).map(({ id }) => id);
  expect($switch.reached).toEqual(new Set(changing));
});
