import { createIntermediate, createLeaf, createRoot, daysFromNow } from '@x/test-pki';
import { serialBlock } from '@x/test-pki/blocks';
import { Screen } from '../../../src/tls/process/screen.js';
import { intermediate, leaf, root } from '../support/pki.js';

const trusting = (blocked, isInstalled = true) => ({
  isInstalled,
  given: [root.pem],
  blocked: blocked.map(serialBlock),
});

function look(screen, chain, isClosed = true) {
  const list = () => chain.map(({ der }) => der);
  return screen.look({ linked: list, all: list, shown: { isClosed } }, Date.now());
}

test('takes the shown chain for the verified one while each CA is within its dates, however new the leaf', () => {
  const trust = trusting([]);
  const early = createIntermediate(root, { notBefore: daysFromNow(1) });
  const chains = [
    [createLeaf(intermediate, { notBefore: daysFromNow(0) }), intermediate, root],
    [createLeaf(early), early, root],
  ];
  expect(chains.map((chain) => look(new Screen(trust, trust), chain).isPath)).toEqual([true, false]);
});

test('suspects any chain of a context whose root has been blocked since, even one that ends nowhere', () => {
  const screen = new Screen(trusting([root]), trusting([]));
  expect(look(screen, [leaf, createIntermediate(createRoot())], false).blocked).toEqual(root.der);
});

test('blocks nothing on a store that install has left alone', () => {
  const trust = trusting([intermediate], false);
  expect(look(new Screen(trust, trust), [leaf, intermediate, root]).blocked).toBeUndefined();
});
