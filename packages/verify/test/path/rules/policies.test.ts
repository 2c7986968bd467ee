import { createIntermediate, createLeaf, createRoot, ext } from '@x/test-pki';
import { errorOf, verdict, verifyChain } from '../../outcome.js';

const [A, B, C, ANY] = ['1.2.1', '1.2.2', '1.2.3', '2.5.29.32.0'];
const { certificatePolicies: has, policyMappings: maps, policyConstraints: constraints, inhibitAnyPolicy } = ext;

/** The policies of a path whose certificates have these extensions, from the anchor down; or the error's code. */
function policiesOf([anchor, ...below], policy) {
  const chain = [createRoot({ extensions: anchor })];
  for (const extensions of below.slice(0, -1)) chain.unshift(createIntermediate(chain[0], { extensions }));
  chain.unshift(createLeaf(chain[0], { extensions: below.at(-1) }));
  const outcome = verdict(chain, { policy });
  return outcome === 'ok' ? verifyChain(chain, { policy }).policies.toSorted() : outcome;
}

test.each([
  ['those that all assert', [[], [has(A, B)], [has(B, C)]], {}, [B]],
  ['anyPolicy in a CA', [[], [has(ANY)], [has(A, B)]], {}, [A, B]],
  ['anyPolicy in the leaf', [[], [has(A)], [has(ANY)]], {}, [A]],
  ['anyPolicy throughout', [[], [has(ANY)], [has(ANY)]], { initial: [C] }, [C]],
  ['the initial set', [[], [has(A, B)], [has(A, B)]], { initial: [B, C] }, [B]],
  ['none, where none is required', [[], [], [has(A)]], { initial: [A] }, []],
  ['none, where one is required', [[], [], [has(A)]], { requireExplicit: true }, 'ERR_POLICY'],
  ['none that is acceptable', [[], [has(A)]], { initial: [B], requireExplicit: true }, 'ERR_POLICY'],
  ['a mapping', [[], [has(A), maps([[A, B]])], [has(B)]], {}, [A]],
  ['a mapping under anyPolicy', [[], [has(ANY), maps([[A, B]])], [has(B)]], {}, [A]],
  ['a mapping of a policy that does not hold', [[], [has(C), maps([[A, B]])], [has(B, C)]], {}, [C]],
  ['the old name after a mapping', [[], [has(A), maps([[A, B]])], [has(A)]], {}, []],
  ['a mapping that the caller inhibits', [[], [has(A), maps([[A, B]])], [has(A, B)]], { inhibitMapping: true }, []],
  [
    'a mapping that a CA inhibits',
    [[], [has(A), constraints({ inhibitMapping: 0 })], [has(A), maps([[A, B]])], [has(B)]],
    {},
    [],
  ],
  ['a mapping from anyPolicy', [[], [has(ANY), maps([[ANY, A]])], [has(A)]], {}, 'ERR_POLICY'],
  ['a mapping to anyPolicy', [[], [has(A), maps([[A, ANY]])], [has(B)]], {}, 'ERR_POLICY'],
  ['anyPolicy that the caller inhibits', [[], [has(ANY)], [has(A)]], { inhibitAny: true }, []],
  ['anyPolicy that a CA inhibits', [[], [has(A), inhibitAnyPolicy(0)], [has(ANY)]], {}, []],
  ['a requirement that has set in', [[], [constraints({ requireExplicit: 1 })], []], {}, 'ERR_POLICY'],
  ['a requirement that has not', [[], [constraints({ requireExplicit: 2 })], []], {}, []],
  ['a requirement in the leaf', [[], [constraints({ requireExplicit: 0 })]], {}, 'ERR_POLICY'],
  ['a requirement in the anchor', [[constraints({ requireExplicit: 0 })], []], {}, 'ERR_POLICY'],
])('%s', (_, path, policy, expected) => expect(policiesOf(path, policy)).toEqual(expected));

test('the error names the first certificate that has no policy', () => {
  const root = createRoot();
  const ca = createIntermediate(root);
  const error = errorOf(() => verifyChain([createLeaf(ca), ca, root], { policy: { requireExplicit: true } }));
  expect([error.code, error.certificate.sha256]).toEqual(['ERR_POLICY', ca.sha256]);
});

test('a leaf that is its own anchor does not count itself as below itself', () => {
  const alone = createRoot({ extensions: [constraints({ requireExplicit: 1 })] });
  expect(verdict([alone, alone])).toBe('ok');
});

test('mappings that would grow a tree to 20¹⁰ nodes are no trouble', () => {
  const policies = Array.from({ length: 20 }, (_, index) => `1.2.${index}`);
  const everyToEvery = [
    has(...policies),
    maps(policies.flatMap((issuer) => policies.map((subject) => [issuer, subject]))),
  ];
  expect(policiesOf([[], ...Array(10).fill(everyToEvery), [has(A)]], { requireExplicit: true })).toEqual(
    policies.toSorted(),
  );
});
